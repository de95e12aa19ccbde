# What would help the paint works most on a busy day?
format: 1
plant: ../plants/paint.yaml
scenarios: [../scenarios/paint-busy.yaml]
seeds: 10
settings: {search_time: 0.005}

variants:  # Each is merged into the plant file. The first is the baseline.
  today: {}
  third-operator:
    units: {crew: {count: 3}}
  second-filler:
    units:
      filler2:
        changeovers:
          white: {yellow: 4, red: 5, blue: 5}
          yellow: {white: 12, red: 5, blue: 5}
          red: {white: 18, yellow: 14, blue: 5}
          blue: {white: 18, yellow: 16, red: 12}
    tasks:
      fill_white: {durations: {filler2: 16}}
      fill_yellow: {durations: {filler2: 18}}
      fill_red: {durations: {filler2: 16}}
      fill_blue: {durations: {filler2: 18}}
  faster-mill2:
    tasks:
      mill_white: {durations: {mill2: 43}}
      mill_yellow: {durations: {mill2: 40}}
      mill_blue: {durations: {mill2: 46}}
