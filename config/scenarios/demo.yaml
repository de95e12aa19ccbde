# What `batchreach demo` plays: the fastest reactor breaks, and a rush order comes while it is down.
format: 1
plant: ../plants/three-stage.yaml

script:
  - {at: 10, order: {id: x-2, product: X, quantity: 4, due: 230}}
  # Before any batch can have reacted, since one that waits to be drained would spoil.
  - {at: 22, breakdown: {unit: R2, repair: 100}}
  - {at: 45, order: {id: y-2, product: Y, quantity: 4, due: 240}}
  - {at: 85, order: {id: rush-1, product: Y, quantity: 2, due: 90, weight: 5}}
  - {at: 160, order: {id: x-3, product: X, quantity: 2, due: 150}}
