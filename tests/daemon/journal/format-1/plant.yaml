# The plant of the journal beside it. Both stay as they are, to show that format 1 is still read.
name: dyeworks
timezone: Europe/Berlin
units:
  kettle: {changeovers: {red: {white: 8}, white: {red: 3}}, downtime: [[5000, 6000]]}
  filter: {}
  oven: {}
  crew: {count: 2}
materials:
  water: {initial: unlimited}
  salt: {initial: 20.5, capacity: 100, min_wait: 1}
  slurry: {storage: unit, max_wait: 300}
  red: {}
  white: {}
  dust: {}
tasks:
  boil: {durations: {kettle: 20}, consumes: {water: 1, salt: 1}, produces: {slurry: 1}, family: red}
  press: {durations: {filter: 10}, uses: {crew: 1}, consumes: {slurry: 1}, produces: {red: 1}}
  bleach: {durations: {kettle: 10}, produces: {white: 1}, family: white, cost: 2.5}
  dry: {durations: {oven: 40}, produces: {dust: 1}}
orders: [{id: first, product: red, quantity: 1, due: 100, weight: 2}]
receipts: [{material: salt, quantity: 5, at: 4000}]
