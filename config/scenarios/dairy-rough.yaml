# A bad fortnight in the dairy. The plant file has the first week's orders.
format: 1
plant: ../plants/dairy.yaml
seed: 1
until: 14d

script:
  # One of the early shift is ill on Wednesday.
  - {at: 2d, outage: {unit: crew, count: 1, after: 6h, lasts: 8h}}
  # A supermarket's promotion, which is of no use after Friday afternoon.
  - {at: 2d10h, order: {id: promotion, product: whole_berry, quantity: 20, deadline: 54h}}
  # The cleaning set is serviced on the second Monday.
  - {at: 4d, outage: {unit: cip, after: 3d6h, lasts: 6h}}

arrivals:
  - every: 14h
    products: [whole_plain, whole_vanilla, whole_berry, whole_nut,
               skimmed_plain, skimmed_vanilla, skimmed_berry, skimmed_nut]
    quantities: [10, 10, 20]
    due: [4d, 6d]
    window: 8h
    weights: [1, 2, 3]
    cancelled: 0.1
breakdowns:
  - {every: 2d, repair: [1h, 5h], announced: 0.5}

duration_factor: [0.95, 1.15]
delays_reported: 0.5
failures: 0.02
short_yields: 0.03
