# Orders without end at about two thirds of the paint works' capacity, and a fault now and then.
format: 1
plant: ../plants/paint.yaml
seed: 1

arrivals:
  - every: 70min
    products: [white, yellow, red, blue]
    quantities: [1, 1, 2]
    due: [5h, 10h]
    weights: [1, 2, 3]
    cancelled: 0.05
breakdowns:
  - {every: 12h, repair: [20min, 80min], announced: 0.7}

duration_factor: [0.9, 1.15]
failures: 0.01
