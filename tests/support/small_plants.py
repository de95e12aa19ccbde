"""A small plant file to vary, and the error that loading one gives."""

import pytest

from planner.io import InputError, load_plant

START = "2030-01-14T08:00:00Z"
SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE

BAKERY = """\
name: bakery
time_unit: 1min
units:
  mixer:
    changeovers: {light: {dark: 15}}
  oven: {downtime: [[600, 660]]}
  crew: {count: 2}
materials:
  flour: {initial: 100}
  dough: {storage: unit, max_wait: 30}
  bread: {capacity: 50}
tasks:
  mix:
    durations: {mixer: 10}
    uses: {crew: 1}
    consumes: {flour: 5}
    produces: {dough: 5}
    family: light
  bake:
    durations: {oven: 40}
    consumes: {dough: 5}
    produces: {bread: 10}
orders:
  - {id: a, product: bread, quantity: 10, due: 120}
"""


def bakery_with(old, new):
    assert old in BAKERY
    return BAKERY.replace(old, new)


def written(folder, content, name="plant.yaml"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def loaded(folder, content, name="plant.yaml"):
    return load_plant(written(folder, content, name), START)


def refusal(folder, content, name="plant.yaml"):
    with pytest.raises(InputError) as caught:
        loaded(folder, content, name)
    assert caught.value.source == str(folder / name)
    return caught.value
