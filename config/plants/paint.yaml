# A small, made-up paint works: mix, mill, tint and fill, on unlike parallel units.
# Going to a darker colour takes a rinse, going to a lighter one a full clean.
# The feed is unlimited, so it can take orders for ever.
format: 1
name: paint
time_unit: 1min

units:
  mixer1:
    changeovers: &vessel
      white: {yellow: 8, red: 10, blue: 10}
      yellow: {white: 28, red: 10, blue: 12}
      red: {white: 40, yellow: 32, blue: 10}
      blue: {white: 42, yellow: 36, red: 28}
  mixer2: {changeovers: *vessel}
  mill1:
    changeovers: &mill
      white: {yellow: 10, red: 12, blue: 12}
      yellow: {white: 34, red: 12, blue: 14}
      red: {white: 45, yellow: 38, blue: 12}
      blue: {white: 45, yellow: 40, red: 32}
  mill2: {changeovers: *mill}
  tinter1: {changeovers: *vessel}
  tinter2: {changeovers: *vessel}
  filler:
    changeovers:
      white: {yellow: 4, red: 5, blue: 5}
      yellow: {white: 12, red: 5, blue: 5}
      red: {white: 18, yellow: 14, blue: 5}
      blue: {white: 18, yellow: 16, red: 12}
  crew: {count: 2}  # charges the mixers and minds the filler

materials:
  base: {initial: unlimited}
  white_mixed: {capacity: 3}
  white_milled: {capacity: 3}
  white_tinted: {capacity: 3}
  white: {}
  yellow_mixed: {capacity: 3}
  yellow_milled: {capacity: 3}
  yellow_tinted: {capacity: 3}
  yellow: {}
  red_mixed: {capacity: 3}
  red_milled: {capacity: 3}
  red_tinted: {capacity: 3}
  red: {}
  blue_mixed: {capacity: 3}
  blue_milled: {capacity: 3}
  blue_tinted: {capacity: 3}
  blue: {}

tasks:
  mix_white: {durations: {mixer1: 37, mixer2: 44}, uses: {crew: 1}, consumes: {base: 1}, produces: {white_mixed: 1}, family: white}
  mill_white: {durations: {mill1: 43, mill2: 63}, consumes: {white_mixed: 1}, produces: {white_milled: 1}, family: white}
  tint_white: {durations: {tinter1: 47, tinter2: 50}, consumes: {white_milled: 1}, produces: {white_tinted: 1}, family: white}
  fill_white: {durations: {filler: 16}, uses: {crew: 1}, consumes: {white_tinted: 1}, produces: {white: 1}, family: white}
  mix_yellow: {durations: {mixer1: 32, mixer2: 37}, uses: {crew: 1}, consumes: {base: 1}, produces: {yellow_mixed: 1}, family: yellow}
  mill_yellow: {durations: {mill1: 40, mill2: 52}, consumes: {yellow_mixed: 1}, produces: {yellow_milled: 1}, family: yellow}
  tint_yellow: {durations: {tinter1: 52, tinter2: 64}, consumes: {yellow_milled: 1}, produces: {yellow_tinted: 1}, family: yellow}
  fill_yellow: {durations: {filler: 18}, uses: {crew: 1}, consumes: {yellow_tinted: 1}, produces: {yellow: 1}, family: yellow}
  mix_red: {durations: {mixer1: 31, mixer2: 42}, uses: {crew: 1}, consumes: {base: 1}, produces: {red_mixed: 1}, family: red}
  mill_red: {durations: {mill1: 56, mill2: 57}, consumes: {red_mixed: 1}, produces: {red_milled: 1}, family: red}
  tint_red: {durations: {tinter1: 46, tinter2: 43}, consumes: {red_milled: 1}, produces: {red_tinted: 1}, family: red}
  fill_red: {durations: {filler: 16}, uses: {crew: 1}, consumes: {red_tinted: 1}, produces: {red: 1}, family: red}
  mix_blue: {durations: {mixer1: 33, mixer2: 43}, uses: {crew: 1}, consumes: {base: 1}, produces: {blue_mixed: 1}, family: blue}
  mill_blue: {durations: {mill1: 46, mill2: 70}, consumes: {blue_mixed: 1}, produces: {blue_milled: 1}, family: blue}
  tint_blue: {durations: {tinter1: 64, tinter2: 35}, consumes: {blue_milled: 1}, produces: {blue_tinted: 1}, family: blue}
  fill_blue: {durations: {filler: 18}, uses: {crew: 1}, consumes: {blue_tinted: 1}, produces: {blue: 1}, family: blue}

orders:
  - {id: white-1, product: white, quantity: 2, due: 5h}
  - {id: red-1, product: red, quantity: 1, due: 4h, weight: 2}
  - {id: blue-1, product: blue, quantity: 1, due: 6h}

objective: {makespan: 1, tardiness: 1}
