# The day of pharma-busy, in a plant that runs 15 to 30% slower than its file.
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

duration_factor: [1.15, 1.3]
