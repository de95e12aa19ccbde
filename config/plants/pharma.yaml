# A small, made-up multipurpose plant without tanks: a batch waits in its unit until the next is free.
# Two routes cross between reactors and extractors, so a careless schedule deadlocks.
# The feed is unlimited, so it can take orders for ever.
format: 1
name: pharma
time_unit: 1min

units:
  reactor1: {}
  reactor2: {}
  reactor3: {}
  extractor1: {}
  extractor2: {}
  filter1: {}
  filter2: {}
  dryer1: {}
  dryer2: {}

materials:
  feed: {initial: unlimited}
  alpha_crude: {storage: unit}
  alpha_extract: {storage: unit, max_wait: 30}
  alpha_cake: {storage: unit}
  alpha: {}
  beta_extract: {storage: unit}
  beta_slurry: {storage: unit, max_wait: 30}
  beta_cake: {storage: unit}
  beta: {}
  gamma_slurry: {storage: unit}
  gamma_cake: {storage: unit, max_wait: 0}
  gamma: {}

tasks:
  react_alpha: {durations: {reactor1: 105, reactor2: 117}, consumes: {feed: 1}, produces: {alpha_crude: 1}}
  extract_alpha: {durations: {extractor1: 70, extractor2: 82}, consumes: {alpha_crude: 1}, produces: {alpha_extract: 1}}
  filter_alpha: {durations: {filter1: 48, filter2: 37}, consumes: {alpha_extract: 1}, produces: {alpha_cake: 1}}
  dry_alpha: {durations: {dryer1: 45, dryer2: 52}, consumes: {alpha_cake: 1}, produces: {alpha: 1}}
  extract_beta: {durations: {extractor1: 78, extractor2: 66}, consumes: {feed: 1}, produces: {beta_extract: 1}}
  react_beta: {durations: {reactor2: 74, reactor3: 89}, consumes: {beta_extract: 1}, produces: {beta_slurry: 1}}
  filter_beta: {durations: {filter1: 57, filter2: 68}, consumes: {beta_slurry: 1}, produces: {beta_cake: 1}}
  dry_beta: {durations: {dryer1: 96, dryer2: 84}, consumes: {beta_cake: 1}, produces: {beta: 1}}
  react_gamma: {durations: {reactor1: 123, reactor3: 106}, consumes: {feed: 1}, produces: {gamma_slurry: 1}}
  filter_gamma: {durations: {filter1: 84, filter2: 90}, consumes: {gamma_slurry: 1}, produces: {gamma_cake: 1}}
  dry_gamma: {durations: {dryer1: 62, dryer2: 70}, consumes: {gamma_cake: 1}, produces: {gamma: 1}}

orders:
  - {id: alpha-1, product: alpha, quantity: 2, due: 8h}
  - {id: beta-1, product: beta, quantity: 1, due: 7h}
  - {id: gamma-1, product: gamma, quantity: 1, due: 6h, weight: 2}

objective: {makespan: 1, tardiness: 1}
