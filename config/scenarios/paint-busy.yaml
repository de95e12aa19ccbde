# A day on which orders come a little faster than the paint works can make them.
format: 1
plant: ../plants/paint.yaml
seed: 1
until: 16h

arrivals:
  - every: 50min
    products: [white, yellow, red, blue]
    quantities: [1, 1, 2]
    due: [4h, 9h]
    weights: [1, 2, 3]
  - {name: rush, every: 6h, products: [white, yellow, red, blue], due: [3h, 4h], weights: [5]}
breakdowns:
  - {every: 6h, repair: [20min, 80min]}

duration_factor: [0.9, 1.15]
