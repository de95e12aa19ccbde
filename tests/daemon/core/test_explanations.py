"""What each run is for, and what each order waits for."""

import pytest

from tests.support.rig import COLOURS, LINE, REACTORS, Rig

JAMS = """
units: {pan: {}, filler: {}}
materials: {pulp: {}, jam: {}, jelly: {}}
tasks:
  cook: {durations: {pan: 60}, produces: {pulp: 100}}
  jam: {durations: {filler: 30}, consumes: {pulp: 50}, produces: {jam: 50}}
  jelly: {durations: {filler: 30}, consumes: {pulp: 50}, produces: {jelly: 50}}
"""
SHIFTS = """
calendars: {days: {week: {mon-sun: ["06:00-14:00"]}}}
start: 2030-01-01T00:00:00Z
units: {oven: {calendar: days}}
materials: {bread: {}}
tasks: {bake: {durations: {oven: 5h}, produces: {bread: 1}, pausable: %s}}
"""


def served(rig):
    return [(run["task"], run["for"]) for run in rig.planned()]


def waits(rig):
    rig.wait(0.2)
    found = {order["order"]: order["waits_for"] for order in rig.state["orders"]}
    return {name: w and (w["cause"], w["name"], round(w["time"])) for name, w in found.items()}


def test_a_run_is_for_every_order_that_its_output_reaches_also_once_it_is_under_way():
    rig = Rig(JAMS)
    rig.order("shop", "jam", 50, due=90)
    rig.order("hotel", "jelly", 50)
    expected = [("cook", ["shop", "hotel"]), ("jam", ["shop"]), ("jelly", ["hotel"])]
    assert served(rig) == expected
    cooking = rig.start("cook")
    assert served(rig) == expected
    rig.until(60.3)
    rig.send("operation_finished", operation=cooking)
    assert served(rig) == expected[1:]


def test_a_batch_is_followed_through_its_unit_and_may_be_for_nobody():
    rig = Rig(REACTORS)
    rig.order("a", "cake", due=10)
    rig.order("b", "cake", due=100)
    assert {(run["unit"], *run["for"]) for run in rig.planned("react")} == {
        ("R1", "a"),
        ("R2", "b"),
    }
    rig.start("react")
    rig.send("order_cancelled", order="a")
    rig.send("order_cancelled", order="b")
    assert served(rig) == [("react", []), ("filtrate", [])]


def test_stock_goes_first_and_an_expired_lot_is_passed_over():
    rig = Rig(JAMS.replace("pulp: {}", "pulp: {initial: 50, shelf_life: 100}"))
    rig.order("fresh", "jam", 50, due=40)
    rig.order("later", "jelly", 50)
    assert dict(served(rig))["cook"] == ["later"]
    rig.wait(150)
    assert sorted(dict(served(rig))["cook"]) == ["fresh", "later"]


def test_an_order_waits_for_the_unit_that_works_for_another():
    rig = Rig(JAMS)
    rig.order("shop", "jam", 50, due=90)
    rig.order("hotel", "jelly", 50)
    assert waits(rig) == {"shop": None, "hotel": ("unit", "filler", 30)}
    assert rig.state["orders"][1]["waits_for"]["message"] == "waits 30 s for filler to be free"


def test_an_order_waits_for_a_changeover():
    rig = Rig(COLOURS.replace("white: 8", "white: 80"))
    rig.order("red", "red", due=10, weight=100)
    rig.order("white", "white")
    assert waits(rig)["white"] == ("changeover", "kettle", 80)


@pytest.mark.parametrize(("pausable", "hours"), [("false", 6 + 3 + 16), ("true", 6 + 16)])
def test_an_order_waits_for_the_next_shift(pausable, hours):
    rig = Rig(SHIFTS % pausable)
    rig.order("first", "bread", due=60)
    rig.order("second", "bread")
    assert waits(rig)["second"] == ("closed", "oven", hours * 3600)


def test_a_later_unit_is_not_blamed_for_being_closed_before_the_batch_could_reach_it():
    plant = SHIFTS.replace("pausable: %s", "consumes: {dough: 1}").replace(
        "tasks: {", "tasks: {prove: {durations: {tub: 7h}, produces: {dough: 1}}, "
    )
    plant = plant.replace("units: {", "units: {tub: {downtime: [[0, 1h]]}, ")
    rig = Rig(plant.replace("materials: {", "materials: {dough: {capacity: 1}, "))
    rig.order("o", "bread")
    assert waits(rig) == {"o": ("down", "tub", 3600)}


def test_an_order_waits_for_a_receipt_a_repair_or_a_pin():
    rig = Rig(LINE.replace("initial: 10", "initial: 0"))
    rig.send("receipt_expected", material="flour", quantity=1, at=rig.at(100))
    rig.order("o", "bread")
    assert waits(rig) == {"o": ("receipt", "flour", 100)}
    rig.send("unit_down", unit="oven", until=rig.at(310))
    assert waits(rig) == {"o": ("down", "oven", 200)}
    rig.send("operation_pinned", operation=(run := rig.planned("bake")[0]["id"]), start=rig.at(410))
    assert waits(rig) == {"o": ("pin", run, 300)}


def test_a_run_that_a_full_tank_holds_back_waits_for_the_unit_behind_it_also_in_a_long_plan():
    rig = Rig(LINE.replace("initial: 10", "initial: unlimited"))
    rig.order("o", "bread", 60)
    assert waits(rig)["o"][:2] == ("unit", "oven")
