# A day on which orders come a little faster than the pharma plant can make them.
format: 1
plant: ../plants/pharma.yaml
seed: 1
until: 20h

arrivals:
  - every: 65min
    products: [alpha, beta, gamma]
    quantities: [1, 1, 2]
    due: [6h, 12h]
    weights: [1, 2, 3]
  - {name: rush, every: 8h, products: [alpha, beta, gamma], due: [5h, 6h], weights: [5]}
breakdowns:
  - {every: 8h, repair: [30min, 90min]}

duration_factor: [0.9, 1.15]
