"""A study whose replays take a few hundredths of a second each."""

import csv

import yaml

PLANT = """\
time_unit: 1min
units: {mixer: {}, filler: {}}
materials: {resin: {initial: unlimited}, paint: {capacity: 2}, tins: {}}
tasks:
  mix: {durations: {mixer: 10}, consumes: {resin: 1}, produces: {paint: 1}}
  fill: {durations: {filler: 30}, consumes: {paint: 1}, produces: {tins: 1}}
orders: [{id: first, product: tins, quantity: 4, due: 60}]
objective: {tardiness: 1}
"""
SCENARIO = """\
until: 40
arrivals: [{every: 20, products: [tins], due: 60}]
duration_factor: [0.9, 1.2]
"""
SECOND_FILLER = {"units": {"filler2": {}}, "tasks": {"fill": {"durations": {"filler2": 30}}}}


def write_study(folder, **keys):
    folder.mkdir(exist_ok=True)
    (folder / "plant.yaml").write_text(PLANT)
    (folder / "busy.yaml").write_text(SCENARIO)
    study = {
        "plant": "plant.yaml",
        "scenarios": ["busy.yaml"],
        "seeds": 3,
        "settings": {"search_time": 0.002},
        "variants": {"today": {}, "second-filler": SECOND_FILLER},
    }
    (folder / "study.yaml").write_text(yaml.safe_dump(study | keys, sort_keys=False))
    return folder / "study.yaml"


def rows_in(folder):
    with (folder / "results.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
