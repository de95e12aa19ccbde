# A small plant to start from: two sauces are cooked in kettles, cooled in a tank and bottled.
# Change it into yours step by step, and run `batchreach solve plant.yaml` after each step.
format: 1
name: my-plant   # Names the MQTT topics (batchreach/my-plant/...) and labels the metrics.
time_unit: 1min  # What a bare number of time means. Times with a unit work too: 90s, 1h30m.
timezone: UTC    # For date-times without an offset, and for the dashboard. Such as Europe/Berlin.

# The equipment. A unit runs one task at a time.
units:
  kettle_1:
    # Cleaning time, by the family that ran before and the one that runs next.
    changeovers: &kettle_cleaning
      chili: {tomato: 25}
      tomato: {chili: 5}
  kettle_2:
    changeovers: *kettle_cleaning
    downtime: [[3h, 3h30m]]  # [from, to]: spans from the start, or date-times.
  filler:
    changeovers:
      chili: {tomato: 15}
  operators: {count: 2}  # More than one makes a pool, which tasks take under `uses`.

# Whatever is consumed, made or waited for. Quantities are in a measure of your choice.
materials:
  tomatoes: {initial: unlimited}
  peppers: {initial: 100}
  # A cooked batch stays in its kettle, and must be cooled there within 10 minutes.
  hot_tomato: {storage: same_unit, max_wait: 10}
  hot_chili: {storage: same_unit, max_wait: 10}
  # Tanks. Cooled sauce rests for at least 15 minutes before it is bottled.
  tomato_sauce: {capacity: 1000, min_wait: 15}
  chili_sauce: {capacity: 500, min_wait: 15}
  tomato_bottles: {}
  chili_bottles: {}

# The steps of the recipes. One run takes its inputs at its start and gives its outputs at its end.
tasks:
  cook_tomato:
    durations: {kettle_1: 40, kettle_2: 50}  # The units it can run on, each with its time.
    uses: {operators: 1}                     # Taken as well, for the whole run.
    consumes: {tomatoes: 600}
    produces: {hot_tomato: 500}
    family: tomato
  cook_chili:
    durations: {kettle_1: 55, kettle_2: 60}
    uses: {operators: 1}
    consumes: {tomatoes: 500, peppers: 100}
    produces: {hot_chili: 500}
    family: chili
  cool_tomato:
    durations: {kettle_1: 20, kettle_2: 20}
    consumes: {hot_tomato: 500}
    produces: {tomato_sauce: 500}
  cool_chili:
    durations: {kettle_1: 20, kettle_2: 20}
    consumes: {hot_chili: 500}
    produces: {chili_sauce: 500}
  bottle_tomato:
    durations: {filler: 30}
    uses: {operators: 1}
    consumes: {tomato_sauce: 500}
    produces: {tomato_bottles: 1000}
    family: tomato
  bottle_chili:
    durations: {filler: 30}
    uses: {operators: 1}
    consumes: {chili_sauce: 500}
    produces: {chili_bottles: 1000}
    family: chili

# Orders, initial stock and receipts are what `solve` plans. The daemon takes them from here on its
# first start only; after that they come as events.
orders:
  - {id: first, product: tomato_bottles, quantity: 2000, due: 4h}
  - {id: second, product: chili_bottles, quantity: 2000, due: 5h, weight: 2}

receipts:
  - {material: peppers, quantity: 200, at: 1h}

# What a plan costs per time_unit: until all is done, for each order's lateness, and until each
# order is complete. These are the defaults.
objective: {makespan: 1, tardiness: 100, completion: 0}
