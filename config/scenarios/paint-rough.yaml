# A bad shift in the paint works: a little of everything that can go wrong.
format: 1
plant: ../plants/paint.yaml
seed: 1
until: 8h

arrivals:
  - every: 70min
    products: [white, yellow, red, blue]
    quantities: [1, 1, 2]
    due: [4h, 8h]
    weights: [1, 2]
    cancelled: 0.15
  - {name: rush, every: 5h, products: [white, yellow, red, blue], due: [3h, 4h], weights: [5]}
breakdowns:
  - {every: 3h, repair: [20min, 90min], announced: 0.5}
hand_starts:
  - {every: 2h}

duration_factor: [0.9, 1.2]
delays_reported: 0.3
failures: 0.03
short_yields: 0.03
