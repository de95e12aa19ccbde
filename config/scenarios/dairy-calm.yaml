# A fortnight in the dairy in which nothing goes wrong. The plant file has the first week's orders,
# and the second week's come in on Thursday at noon. Dates count from the order's `at`.
format: 1
plant: ../plants/dairy.yaml

script:
  - {at: 84, order: {id: next-tue-1, product: whole_plain, quantity: 10, not_before: 116, due: 124}}
  - {at: 84, order: {id: next-tue-2, product: skimmed_vanilla, quantity: 20, not_before: 116, due: 124}}
  - {at: 84, order: {id: next-tue-3, product: whole_nut, quantity: 10, not_before: 116, due: 124}}
  - {at: 84, order: {id: next-wed-1, product: skimmed_plain, quantity: 10, not_before: 140, due: 148}}
  - {at: 84, order: {id: next-wed-2, product: skimmed_berry, quantity: 10, not_before: 140, due: 148}}
  - {at: 84, order: {id: next-wed-3, product: whole_vanilla, quantity: 20, not_before: 140, due: 148}}
  - {at: 84, order: {id: next-thu-1, product: whole_berry, quantity: 20, not_before: 164, due: 172}}
  - {at: 84, order: {id: next-thu-2, product: skimmed_nut, quantity: 10, not_before: 164, due: 172}}
  - {at: 84, order: {id: next-thu-3, product: whole_plain, quantity: 10, not_before: 164, due: 172}}
  - {at: 84, order: {id: next-fri-1, product: skimmed_plain, quantity: 20, not_before: 188, due: 196}}
  - {at: 84, order: {id: next-fri-2, product: whole_vanilla, quantity: 10, not_before: 188, due: 196}}
  - {at: 84, order: {id: next-fri-3, product: whole_berry, quantity: 10, not_before: 188, due: 196}}
