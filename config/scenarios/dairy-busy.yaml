# The orders, breakdowns and durations of dairy-rough, with no batch lost and no order cancelled.
format: 1
plant: ../plants/dairy.yaml
seed: 1
until: 14d

arrivals:
  - every: 14h
    products: [whole_plain, whole_vanilla, whole_berry, whole_nut,
               skimmed_plain, skimmed_vanilla, skimmed_berry, skimmed_nut]
    quantities: [10, 10, 20]
    due: [4d, 6d]
    window: 8h
    weights: [1, 2, 3]
breakdowns:
  - {every: 2d, repair: [1h, 5h], announced: 0.5}

duration_factor: [0.95, 1.15]
