# Orders without end at about two thirds of the plant's capacity, and a fault now and then.
format: 1
plant: ../plants/three-stage.yaml
seed: 1

arrivals:
  - {every: 40s, products: [X, Y], quantities: [2], due: [3min, 6min]}
  - {name: rush, every: 10min, products: [X, Y], quantities: [2], due: [2min, 3min], weights: [5]}
breakdowns:
  - {every: 10min, units: [R1, R2, R3], repair: [20s, 90s], announced: 0.7}

failures: 0.002
