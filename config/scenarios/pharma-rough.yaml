# A bad day in the pharma plant: a little of everything that can go wrong.
format: 1
plant: ../plants/pharma.yaml
seed: 1
until: 12h

arrivals:
  - every: 100min
    products: [alpha, beta, gamma]
    quantities: [1, 1, 2]
    due: [7h, 12h]
    weights: [1, 2]
    cancelled: 0.15
  - {name: rush, every: 8h, products: [alpha, beta, gamma], due: [5h, 6h], weights: [5]}
breakdowns:
  - {every: 4h, repair: [30min, 2h], announced: 0.5}
hand_starts:
  - {every: 3h}

duration_factor: [0.9, 1.2]
delays_reported: 0.3
failures: 0.03
short_yields: 0.03
