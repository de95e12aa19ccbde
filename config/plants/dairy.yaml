# A made-up yoghurt dairy. Milk is pasteurised into a tank farm, ferments in a vat, and is piped
# to a filler. The vats work round the clock; filling needs a crew and stops overnight.
format: 1
name: dairy
time_unit: 1h
start: 2030-01-07T00:00  # A Monday.

calendars:
  early: {week: {mon-fri: ["06:00-14:00"]}}
  late: {week: {mon-fri: ["14:00-22:00"]}}
  filling: {week: {mon-fri: ["06:00-22:00"], sat: ["06:00-14:00"]}}

units:
  cip: {}  # The one cleaning-in-place set, for which all thorough cleanings queue.
  crew: {count: {early: 3, late: 2}}
  pasteuriser:
    default_changeover: 1
    wash: {every: 4, time: 2, uses: {cip: 1}}
  # Each vat is piped to two of the three fillers.
  vat1: {default_changeover: &rinse {time: 1, uses: {cip: 1}}, feeds: [filler1, filler2]}
  vat2: {default_changeover: *rinse, feeds: [filler1, filler2]}
  vat3: {default_changeover: *rinse, feeds: [filler2, filler3]}
  vat4: {default_changeover: *rinse, feeds: [filler2, filler3]}
  # Towards a stronger flavour a flush is enough. The way back needs the cleaning set,
  # and after nuts an allergen test as well.
  filler1: &filler
    calendar: filling
    changeovers:
      plain: {vanilla: 1, berry: 1, nut: 1}
      vanilla: {plain: &thorough {time: 2, uses: {cip: 1}}, berry: 1, nut: 1}
      berry: {plain: *thorough, vanilla: *thorough, nut: 1}
      nut: {plain: &allergen {time: 3, cost: 4, uses: {cip: 1}}, vanilla: *allergen, berry: *allergen}
  filler2: *filler
  filler3: *filler

stores:
  farm: {tanks: 3, capacity: 20}

materials:
  milk: {initial: unlimited}
  whole: &pasteurised {store: farm, max_wait: 12}
  skimmed: *pasteurised
  whole_curd: &curd {storage: unit, max_wait: 8, transfer_time: 1}
  skimmed_curd: *curd
  whole_plain: &yoghurt {shelf_life: 96, holding_cost: 0.005}
  whole_vanilla: *yoghurt
  whole_berry: *yoghurt
  whole_nut: *yoghurt
  skimmed_plain: *yoghurt
  skimmed_vanilla: *yoghurt
  skimmed_berry: *yoghurt
  skimmed_nut: *yoghurt

tasks:
  pasteurise_whole:
    {durations: {pasteuriser: 2}, family: whole,
     consumes: {milk: 10}, produces: {whole: 10}}
  pasteurise_skimmed:
    {durations: {pasteuriser: 2}, family: skimmed,
     consumes: {milk: 10}, produces: {skimmed: 10}}
  ferment_whole:
    {durations: {vat1: 7, vat2: 6, vat3: 8, vat4: 6}, family: whole,
     consumes: {whole: 10}, produces: {whole_curd: 10}}
  ferment_skimmed:
    {durations: {vat1: 6, vat2: 6, vat3: 6, vat4: 6}, family: skimmed,
     consumes: {skimmed: 10}, produces: {skimmed_curd: 10}}

  # A filling takes one of the crew. It stops at the end of the day, and goes on in the morning.
  fill_whole_plain:
    {durations: {filler2: 6, filler3: 6}, family: plain, uses: {crew: 1}, pausable: true,
     consumes: {whole_curd: 10}, produces: {whole_plain: 10}}
  fill_whole_vanilla:
    {durations: {filler1: 6, filler3: 3}, family: vanilla, uses: {crew: 1}, pausable: true,
     consumes: {whole_curd: 10}, produces: {whole_vanilla: 10}}
  fill_whole_berry:
    {durations: {filler2: 3, filler3: 6}, family: berry, uses: {crew: 1}, pausable: true,
     consumes: {whole_curd: 10}, produces: {whole_berry: 10}}
  fill_whole_nut:
    {durations: {filler1: 5, filler2: 3}, family: nut, uses: {crew: 1}, pausable: true,
     consumes: {whole_curd: 10}, produces: {whole_nut: 10}}
  fill_skimmed_plain:
    {durations: {filler1: 3, filler2: 6}, family: plain, uses: {crew: 1}, pausable: true,
     consumes: {skimmed_curd: 10}, produces: {skimmed_plain: 10}}
  fill_skimmed_vanilla:
    {durations: {filler1: 6, filler3: 6}, family: vanilla, uses: {crew: 1}, pausable: true,
     consumes: {skimmed_curd: 10}, produces: {skimmed_vanilla: 10}}
  fill_skimmed_berry:
    {durations: {filler1: 4, filler3: 5}, family: berry, uses: {crew: 1}, pausable: true,
     consumes: {skimmed_curd: 10}, produces: {skimmed_berry: 10}}
  fill_skimmed_nut:
    {durations: {filler1: 5, filler3: 6}, family: nut, uses: {crew: 1}, pausable: true,
     consumes: {skimmed_curd: 10}, produces: {skimmed_nut: 10}}

# Lorries load from 08:00 to 16:00, Tuesday to Friday.
orders:
  - {id: tue-1, product: skimmed_plain, quantity: 10, not_before: 32, due: 40, weight: 3}
  - {id: tue-2, product: whole_nut, quantity: 10, not_before: 32, due: 40, weight: 2}
  - {id: tue-3, product: skimmed_plain, quantity: 10, not_before: 32, due: 40, weight: 3}
  - {id: tue-4, product: whole_vanilla, quantity: 10, not_before: 32, due: 40, weight: 3}
  - {id: tue-5, product: skimmed_vanilla, quantity: 20, not_before: 32, due: 40, weight: 3}
  - {id: tue-6, product: whole_vanilla, quantity: 20, not_before: 32, due: 40, weight: 3}
  - {id: wed-1, product: skimmed_plain, quantity: 10, not_before: 56, due: 64, weight: 2}
  - {id: wed-2, product: skimmed_nut, quantity: 10, not_before: 56, due: 64, weight: 2}
  - {id: thu-1, product: whole_berry, quantity: 20, not_before: 80, due: 88, weight: 3}
  - {id: thu-2, product: whole_nut, quantity: 20, not_before: 80, due: 88, weight: 3}
  - {id: thu-3, product: skimmed_nut, quantity: 10, not_before: 80, due: 88, weight: 3}
  - {id: thu-4, product: whole_berry, quantity: 10, not_before: 80, due: 88, weight: 3}
  - {id: fri-1, product: whole_berry, quantity: 10, not_before: 104, due: 112, weight: 3}
  - {id: fri-2, product: skimmed_plain, quantity: 10, not_before: 104, due: 112, weight: 1}
  - {id: fri-3, product: skimmed_vanilla, quantity: 10, not_before: 104, due: 112, weight: 3}
  - {id: fri-4, product: whole_vanilla, quantity: 20, not_before: 104, due: 112, weight: 1}

objective: {makespan: 0, tardiness: 1}
