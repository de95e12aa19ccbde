# The plant of the state folder beside it. Neither is ever written anew.
name: dairy
units:
  vat: {changeovers: {plain: {nut: 4}, nut: {plain: 12}}}
  filler: {changeovers: {nut: {plain: 6}}}
materials:
  milk: {initial: 100}
  plain_mix: {storage: unit}
  nut_mix: {capacity: 2}
  plain: {}
  nut: {}
tasks:
  set_plain: {durations: {vat: 10}, consumes: {milk: 4}, produces: {plain_mix: 1}, family: plain, cost: 2.5}
  set_nut: {durations: {vat: 14}, consumes: {milk: 3}, produces: {nut_mix: 1}, family: nut, cost: 4}
  fill_plain: {durations: {filler: 8}, consumes: {plain_mix: 1}, produces: {plain: 10}, family: plain}
  fill_nut: {durations: {filler: 20}, consumes: {nut_mix: 1}, produces: {nut: 10}, family: nut, cost: 1}
orders:
  - {id: plain-1, product: plain, quantity: 10, due: 20}
  - {id: nut-1, product: nut, quantity: 20, due: 90, weight: 2}
  - {id: plain-2, product: plain, quantity: 20}
