# What `batchreach demo` plays: orders arrive, the fastest reactor breaks, and a rush order follows.
format: 1
plant: ../plants/three-stage.yaml

script:
  - {at: 15, order: {id: x-2, product: X, quantity: 4, due: 215}}
  - {at: 35, order: {id: y-2, product: Y, quantity: 4, due: 230}}
  - {at: 70, breakdown: {unit: R2, repair: 55}}
  - {at: 95, order: {id: rush-1, product: Y, quantity: 2, due: 75, weight: 5}}
  - {at: 150, order: {id: x-3, product: X, quantity: 2, due: 140}}
