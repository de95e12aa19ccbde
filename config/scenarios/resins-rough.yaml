# A bad week in the resin works. It has no orders, and works for profit until the week is over.
format: 1
plant: ../plants/resins.yaml
seed: 1
until: 7d

breakdowns:
  - {every: 30h, repair: [1h, 4h], announced: 0.5}

duration_factor: [0.95, 1.2]
delays_reported: 0.5
failures: 0.02
short_yields: 0.05
yield_factor: [0.8, 0.95]
