# Five bad minutes on the three-stage plant: a little of everything that can go wrong.
format: 1
plant: ../plants/three-stage.yaml
seed: 1
until: 5min

arrivals:
  - {every: 60s, products: [X, Y], quantities: [2], due: [150s, 300s], cancelled: 0.15}
  - {name: rush, every: 200s, products: [X, Y], quantities: [2], due: [100s, 130s], weights: [5]}
breakdowns:
  - {every: 120s, repair: [10s, 50s], announced: 0.5}
hand_starts:
  - {every: 80s}

duration_factor: [0.9, 1.2]
delays_reported: 0.3
failures: 0.03
short_yields: 0.03
