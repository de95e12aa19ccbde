# A made-up resin works, written as a textbook state-task network: the planner chooses the size
# of every batch, and earns as much as it can in a day.
#
#   acid, glycol -> esterify -> ester -> blend (with solvent) -> varnish
#                                     -> strip -> hard_resin, and glycol to be used again
format: 1
name: resins
time_unit: 1h

units:
  big_kettle: {}
  small_kettle: {}
  blender: {}
  still: {}

materials:
  acid: {initial: unlimited}
  solvent: {initial: unlimited}
  glycol: {initial: 3000}
  ester: {capacity: 60, room: at_end}
  varnish: {price: 5}
  hard_resin: {price: 8}

tasks:
  esterify:
    durations: {big_kettle: 4, small_kettle: 3}
    sizes: {big_kettle: [40, 100], small_kettle: [20, 50]}
    cost: 30
    cost_per_size: 1.6  # The feed.
    consumes: {acid: 0.6, glycol: 0.4}
    produces: {ester: 1}
  blend:
    durations: {blender: 2, small_kettle: 3}
    sizes: {blender: [20, 60], small_kettle: [20, 50]}
    cost: 10
    cost_per_size: 0.3
    consumes: {ester: 0.7, solvent: 0.3}
    produces: {varnish: 1}
  strip:
    durations: {still: 3}
    sizes: [30, 70]
    cost_per_size: 0.5
    consumes: {ester: 1}
    produces: {hard_resin: 0.8, glycol: 0.2}

objective: {makespan: 0, horizon: 24}
