"""Each key of the plant file is named when it is what stands in the way."""

import pytest

from planner.analysis.diagnosis import explain_infeasible, structural_obstacle
from planner.automata.translate import translate
from planner.io import plant_from_mapping
from planner.model.state import initial_state
from tests.support.exhaustive import cheapest_cost

CALENDARS = {
    "days": {"week": {"mon-fri": ["06:00-14:00"]}},
    "nights": {"week": {"mon-fri": ["22:00-04:00"]}},
    "shut": {"week": {}},
}
IN_UNIT = {"storage": "unit"}


def dairy(order=(), heat=(), fill=(), units=(), objective=(), stores=(), **materials):
    """Heating for 2 hours and filling for 3 make a cup."""
    heating = {"durations": {"vat": 2}, "consumes": {"milk": 1}, "produces": {"curd": 1}}
    filling = {"durations": {"line": 3}, "consumes": {"curd": 1}, "produces": {"cups": 1}}
    return plant_from_mapping(
        {
            "start": "2030-01-07T00:00",
            "time_unit": "1h",
            "calendars": CALENDARS,
            "units": {"vat": {}, "line": {}} | dict(units),
            "stores": dict(stores),
            "materials": {"milk": {"initial": 4}, "curd": {}, "cups": {}} | materials,
            "tasks": {"heat": heating | dict(heat), "fill": filling | dict(fill)},
            "orders": [{"id": "shop", "product": "cups", "quantity": 1} | dict(order)],
            "objective": dict(objective),
        }
    )


def network_of(keys):
    plant = dairy(**keys)
    return translate(plant, initial_state(plant))


AT_ONCE = {
    "fill needs line, whose calendar is never open": {"units": {"line": {"calendar": "shut"}}},
    "fill lasts 9 and cannot pause, but line is never open for that long": {
        "units": {"line": {"calendar": "days"}},
        "fill": {"durations": {"line": 9}},
    },
    "fill needs line and crew, which are never open together": {
        "units": {"line": {"calendar": "days"}, "crew": {"calendar": "nights"}},
        "fill": {"uses": {"crew": 1}},
    },
    "fill needs 3 of crew, and there are never so many": {
        "units": {"crew": {"count": {"days": 2, "nights": 1}}},
        "fill": {"uses": {"crew": 3}},
    },
    "its deadline is 4, and it cannot be ready before 5": {"order": {"deadline": 4}},
    "its deadline is 8, and it cannot be ready before 9": {
        "order": {"deadline": 8},
        "units": {"line": {"calendar": "days"}},
    },
    "horizon of 7: with the work on line the soonest end is 8": {
        "order": {"quantity": 2},
        "objective": {"horizon": 7},
    },
    "horizon of 7: order shop may not complete before 9": {
        "order": {"not_before": 9},
        "objective": {"horizon": 7},
    },
    "can get no curd on line: that waits in vat, and nothing there feeds line": {
        "units": {"vat": {"feeds": []}},
        "curd": IN_UNIT,
    },
    "heat makes a batch of 3 curd, which does not fit the 2 of its store farm": {
        "stores": {"farm": {"tanks": 2, "capacity": 1}},
        "curd": {"store": "farm"},
        "heat": {"produces": {"curd": 3}},
    },
    "milk is short, with 5 needed and 4 to be had: no task makes it": {"cups": {"target_stock": 4}},
    "heat makes at least 3 curd, which does not fit its capacity of 2": {
        "curd": {"capacity": 2},
        "heat": {"sizes": [3, 4]},
    },
    "milk is short, with 4.5 needed and 4 to be had: no task makes it": {
        "order": {"quantity": 4.5},
        "heat": {"sizes": [0, 4]},
        "fill": {"sizes": [0, 4]},
    },
    "but only fill takes it, and each run of that leaves some more": {
        "curd": {"max_wait": 9},
        "fill": {"produces": {"cups": 1, "curd": 0.25}},
    },
}

BY_SEARCH = {
    "vat may never run b after a": {
        "units": {"vat": {"changeovers": {"a": {"b": "never"}}}},
        "heat": {"family": "a"},
        "fill": {"family": "b", "durations": {"vat": 3}},
    },
    "milk passes its shelf_life of 1 on its way from stock to heat": {
        "order": {"quantity": 2},
        "milk": {"initial": 2, "shelf_life": 1},
    },
    "the store farm of 1 x 4 is too small for curd and cups": {
        "order": {"quantity": 2},
        "stores": {"farm": {"tanks": 1, "capacity": 4}},
        "curd": {"store": "farm"},
        "cups": {"store": "farm"},
    },
    "the deadline of 8 for shop cannot be met": {
        "order": {"quantity": 2, "deadline": 8},
        "units": {"line": {"wash": {"every": 1, "time": 1}}},
        "fill": {"family": "a"},
    },
    "the work does not fit the horizon of 5": {
        "objective": {"horizon": 5},
        "curd": IN_UNIT | {"transfer_time": 1},
    },
    "heat cannot run below its least size of 4": {
        "curd": {"max_wait": 0},
        "heat": {"sizes": [4, 4], "size_step": 1},
    },
    "curd needs a pipe that `feeds` leaves out, on its way from heat to fill": {
        "units": {"vat": {"feeds": []}, "pan": {"calendar": "shut"}},
        "heat": {"durations": {"vat": 2, "pan": 2}},
        "curd": IN_UNIT,
    },
}


@pytest.mark.parametrize("cause", AT_ONCE)
def test_a_plain_cause_is_said_at_once(cause):
    assert structural_obstacle(network_of(AT_ONCE[cause])).endswith(cause)


@pytest.mark.parametrize("cause", BY_SEARCH)
def test_another_is_found_by_lifting_limits(cause):
    assert cheapest_cost(dairy(**BY_SEARCH[cause])) is None
    reason = explain_infeasible(network_of(BY_SEARCH[cause]))
    assert reason == f"order shop cannot be completed: {cause}"


def test_a_long_run_that_can_pause_is_no_obstacle():
    fill = {"durations": {"line": 9}, "pausable": True}
    assert (
        structural_obstacle(network_of({"units": {"line": {"calendar": "days"}}, "fill": fill}))
        is None
    )
