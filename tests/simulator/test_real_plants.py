"""The physics of shifts, cleaning rules, pipes, stores, shelf lives and sizes."""

from datetime import timedelta

import pytest

from daemon.protocol.replies import Notice
from simulator.protocol.snapshots import snapshot
from tests.support.simulated import Simulated

HOUR = 3600
WORKS = """
time_unit: 1h
start: 2030-01-01T00:00
calendars:
  early: {week: {mon-sun: ["00:00-08:00"]}}
  late: {week: {mon-sun: ["08:00-16:00"]}}
  day: {week: {mon-sun: ["00:00-16:00"]}}
units:
  crew: {count: {early: 2, late: 1}}
  cip: {}
  line: {calendar: day}
  benches: {count: 3}
  kettle:
    family: red
    changeovers: {red: {white: never, pink: {time: 0, cost: 3}}}
    default_changeover: {time: 1, cost: 5, uses: {cip: 1}}
  mill: {wash: {every: 1, time: 2, cost: 7, uses: {cip: 1}}}
  vat: {feeds: [near]}
  near: {}
  far: {}
stores:
  farm: {tanks: 1, capacity: 10}
  shed: {capacity: 3}
materials:
  box: {}
  curd: {storage: unit, transfer_time: 1}
  oil: {store: farm}
  wax: {store: farm}
  salt: {store: shed, initial: 2}
  sand: {store: shed}
  cream: {initial: 1, shelf_life: 5, capacity: 2}
tasks:
  pack: {durations: {line: 4}, produces: {box: 1}}
  wrap: {durations: {line: 4}, pausable: true, produces: {box: 1}}
  sort: {durations: {benches: 4}, uses: {crew: 1}, pausable: true, produces: {box: 1}}
  rest: {durations: {benches: 4}, produces: {box: 1}}
  red: {durations: {kettle: 1}, family: red, produces: {box: 1}}
  white: {durations: {kettle: 1}, family: white, produces: {box: 1}}
  pink: {durations: {kettle: 1}, family: pink, produces: {box: 1}}
  blue: {durations: {kettle: 1, mill: 1}, family: blue, produces: {box: 1}}
  set: {durations: {vat: 1}, produces: {curd: 1}}
  drain: {durations: {near: 2, far: 2}, consumes: {curd: 1}, produces: {box: 1}}
  press: {durations: {near: 1}, produces: {oil: 1}}
  melt: {durations: {far: 1}, produces: {wax: 1}}
  dig: {durations: {far: 1}, produces: {sand: 2}}
  skim: {durations: {near: 1}, produces: {cream: 1}}
  whip: {durations: {far: 1}, consumes: {cream: 1}, produces: {box: 1}}
  brew:
    {durations: {far: 1}, sizes: [2, 6], size_step: 2, duration_per_size: 0.5, cost_per_size: 10,
     produces: {box: 3}}
objective: {makespan: 0}
"""
REFUSALS = {
    "line is closed": [(16, "pack", "line")],
    "line closes before it would end": [(12.1, "pack", "line")],
    "crew is closed": [(23, "sort", "benches")],
    "crew has too few in this shift": [(8, "sort", "benches")] * 2,
    "crew has too few in a later shift": [(5, "sort", "benches")] * 2,
    "benches is busy": [(0, "rest", "benches")] * 4,
    "white never follows red on kettle": [(0, "white", "kettle")],
    "kettle is not clean for blue": [(0, "blue", "kettle")],
    "mill needs a wash": [(0, "blue", "mill"), (1, "blue", "mill")],
    "vat does not feed far": [(0, "set", "vat"), (1, "drain", "far")],
    "vat is still being emptied": [(0, "set", "vat"), (1, "drain", "near"), (1.9, "set", "vat")],
    "there is no room for wax": [(0, "press", "near"), (0, "melt", "far")],
    "there is no room for sand": [(0, "dig", "far")],
    "there is no room for cream": [(6, "skim", "near"), (7, "skim", "near")],
    "it takes 1 of cream, and there is 0 within its shelf life": [(5.1, "whip", "far")],
    "brew needs a size": [(0, "brew", "far")],
    "far takes sizes from 2 to 6": [(0, "brew", "far", 8)],
    "the size is no multiple of 2": [(0, "brew", "far", 3)],
    "dig has no sizes": [(0, "dig", "far", 1)],
}


def played(*commands, script=(), plant=WORKS):
    """Each command is an hour, a task, a unit and perhaps a size. Its id is its number."""
    works = Simulated({"script": list(script)}, plant)
    for number, (hour, task, unit, *size) in enumerate(commands):
        works.until(hour * HOUR).acknowledge()
        works.command(str(number), task, unit, size=size[0] if size else None)
    return works


def hours(works, kind="finished"):
    return {operation: at / HOUR for operation, at in works.times(kind).items()}


@pytest.mark.parametrize("reason", REFUSALS)
def test_only_the_last_command_is_impossible(reason):
    works = played(*REFUSALS[reason])
    assert works.refusals() == {str(len(REFUSALS[reason]) - 1): reason}
    assert works.report().commands["impossible"] == 1


def test_a_cleaning_is_refused_without_its_set_or_between_families_that_never_follow():
    works = played()
    works.clean("never", "kettle", "white")
    works.clean("no wash", "kettle", "red", wash=True)
    works.clean("first", "mill", "blue", wash=True)
    works.acknowledge()
    works.clean("second", "kettle", "blue")
    assert works.refusals() == {
        "never": "white never follows red on kettle",
        "no wash": "kettle has no wash",
        "second": "cip is busy",
    }


def test_cleanings_and_sizes_are_priced_and_reported():
    works = played((0, "pink", "kettle"), (0, "blue", "mill"), (0, "brew", "far", 4))
    works.until(HOUR).clean("wash", "mill", "blue", wash=True)
    reported = snapshot(works.simulation)
    assert [(run.size, run.wash) for run in reported.runs] == [(4, None), (None, True)]
    works.until(3 * HOUR).clean("change", "kettle", "red")
    works.command("again", "blue", "mill")
    report = works.until(9 * HOUR).report()
    assert hours(works) == {"0": 1, "1": 1, "2": 3, "wash": 3, "change": 4, "again": 4}
    assert (report.cost, report.stock["box"]) == (3 + 4 * 10 + 7 + 5, 3 + 4 * 3)
    assert snapshot(works.simulation).runs_since_cleaning == {"mill": 1}


def test_a_run_pauses_overnight_and_for_a_breakdown_without_counting_either_twice():
    script = [{"at": 15, "breakdown": {"unit": "line", "repair": 3}}]
    works = played((14, "wrap", "line"), script=script).until(20 * HOUR)
    assert not works.endpoint.idle
    assert hours(works.until(48 * HOUR)) == {"0": 27}


def test_a_delay_into_closed_time_pauses_only_a_run_that_can_pause():
    script = [{"at": 13, "delay": {"unit": "line", "by": 1}}]
    for task, end, overruns in [("wrap", 25, 0), ("pack", 17, 1)]:
        works = played((12, task, "line"), script=script).until(48 * HOUR)
        assert (hours(works), works.report().overruns) == ({"0": end}, overruns)
        assert works.events("operation_delayed")[0].expected_end == works.wall(end * HOUR)


def test_a_run_that_ends_as_an_outage_begins_is_not_paused():
    script = [{"at": 0, "outage": {"unit": "line", "after": 4, "lasts": 2}}]
    assert hours(played((0, "pack", "line"), script=script).until(9 * HOUR)) == {"0": 4}


def test_an_expired_lot_is_passed_over_and_stays_until_it_is_scrapped():
    script = [{"at": 9, "scrap_expired": {"material": "cream"}}]
    works = played((5, "skim", "near"), (6, "whip", "far"), script=script)
    for hour, stock in [(8, 1), (20, None)]:
        report = works.until(hour * HOUR).report()
        assert (report.stock.get("cream"), report.expired_lots, report.faults) == (stock, 1, [])
    assert works.events("batch_scrapped")[0].quantity == 1


@pytest.mark.parametrize(
    ("hour", "faults", "missed"),
    [(1, ["order o: it is not wanted yet"], 0), (4, [], 0), (5, [], 1)],
)
def test_an_order_has_its_window(hour, faults, missed):
    order = {"id": "o", "product": "salt", "quantity": 1, "not_before": 1, "deadline": 3}
    works = played(script=[{"at": 1, "order": order}]).until(hour * HOUR)
    [placed] = works.events("order_placed")
    assert (placed.not_before, placed.deadline) == (works.wall(2 * HOUR), works.wall(4 * HOUR))
    assert works.report().missed_deadlines == missed
    fields = {"order": "o", "product": "salt", "quantity": 1, "weight": 1, "message": ""}
    works.receive(Notice(type="order_completed", time=works.wall(hour * HOUR), **fields))
    report = works.report()
    assert (report.faults, report.missed_deadlines, report.cost) == (faults, missed, 100 * missed)


NETWORK = """
time_unit: 1h
units: {reactor: {}, still: {}}
materials: {crude: {capacity: 4, room: at_end}, pure: {price: 2, holding_cost: 0.1}}
tasks:
  react: {durations: {reactor: 2}, produces: {crude: 10}}
  distil: {durations: {still: 3}, consumes: {crude: 10}, produces: {pure: 10}}
objective: {makespan: 0, horizon: 10}
"""


def test_a_run_whose_output_does_not_fit_stays_in_its_unit_until_it_is_taken():
    works = played((0, "react", "reactor"), plant=NETWORK)
    works.command("distil", "distil", "still", after=["0"])
    works.command("next", "react", "reactor", after=["0"])
    works.command("late", "distil", "still", after=["next"])
    assert (works.until(4.5 * HOUR).report().stock, hours(works)) == ({}, {"0": 2})
    report = works.until(10 * HOUR).report()
    assert hours(works) == {"0": 2, "distil": 5, "next": 5, "late": 8}
    assert (report.sound, works.verdicts()) == (True, {"started": 4})
    assert report.cost == pytest.approx(0.1 * 10 * (5 + 2) - 2 * 20)


def test_runs_of_no_duration_may_fill_a_tank_that_the_same_instant_empties():
    plant = NETWORK.replace("reactor: 2", "reactor: 0").replace(
        "consumes: {crude: 10}", "consumes: {crude: 20}"
    )
    works = played((0, "react", "reactor"), plant=plant)
    works.command("1", "react", "reactor", after=["0"])
    assert hours(works) == {}
    works.command("distil", "distil", "still", after=["1"])
    assert hours(works.until(4 * HOUR)) == {"0": 0, "1": 0, "distil": 3}
    assert works.report().sound


def test_stock_that_an_order_was_to_take_overflows_if_it_never_does():
    plant = NETWORK + "orders: [{id: o, product: crude, quantity: 10}]"
    works = played((0, "react", "reactor"), plant=plant)
    assert (works.until(2 * HOUR).report().overflows, hours(works)) == (0, {"0": 2})
    assert works.until(3 * HOUR).report().overflows == 1


@pytest.mark.parametrize(("scenario", "end"), [({}, 10), ({"until": 30}, 30)])
def test_a_plant_with_prices_runs_to_the_end_of_its_scenario_or_horizon(scenario, end):
    works = Simulated(scenario, NETWORK)
    assert not works.until(end * HOUR - 1).endpoint.finished
    assert works.simulation.next_moment == end * HOUR * 1_000_000
    assert works.until(end * HOUR).report().outcome == "complete"


def test_random_orders_get_their_window_around_the_due_date():
    arrivals = {"every": 1, "products": "box", "due": [20, 30], "window": 8, "grace": 2}
    placed = Simulated({"arrivals": [arrivals]}, WORKS).until(9 * HOUR).events("order_placed")
    spans = {(each.due - each.not_before, each.deadline - each.due) for each in placed}
    assert spans == {(timedelta(hours=8), timedelta(hours=2))}


def test_an_absence_from_one_shift_does_not_count_against_the_next():
    script = [{"at": 0, "outage": {"unit": "crew", "count": 1, "lasts": 8}}]
    assert hours(played((6, "sort", "benches"), script=script).until(12 * HOUR)) == {"0": 10}
