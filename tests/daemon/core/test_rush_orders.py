"""A backlog far longer than the horizon must not hide an order that is urgent."""

import pytest

from benchmarks import generate
from planner.io import plant_from_mapping
from tests.support.rig import Rig


def backlog():
    plant = generate.paint(40)
    for material in plant["materials"].values():
        if material.get("initial"):
            material["initial"] = "unlimited"
    rig = Rig(plant_from_mapping(plant), horizon=10)
    last = rig.schedule["orders"][-1]["id"]
    return rig, next(order for order in plant["orders"] if order["id"] == last)


@pytest.mark.parametrize(("event", "name"), [("order_placed", "rush"), ("order_changed", None)])
def test_an_urgent_order_comes_to_the_front_in_the_first_schedule(event, name):
    rig, last = backlog()
    name, versions = name or last["id"], len(rig.published("schedule"))
    rig.send(event, order=name, product=last["product"], quantity=1, due=1, weight=100)
    first = rig.published("schedule")[versions]
    assert name in [order["id"] for order in first["orders"][:3]]
