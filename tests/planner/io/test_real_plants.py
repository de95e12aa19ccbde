"""The keys for calendars, equipment rules and batch sizes: what they become, and their mistakes."""

from datetime import UTC, datetime

import pytest
from pydantic import TypeAdapter

import batchreach
from planner.io import load_plant
from planner.io.plants.warnings import doubts
from planner.model.plant import NEVER, Cleaning, Plant, SizeRange, Store, Wash
from tests.support.small_plants import HOUR, loaded, refusal, written

DAIRY = """\
time_unit: 1h
start: 2030-01-07T06:00
timezone: Europe/Berlin
calendars:
  days: {week: {mon-fri: [06:00-14:00]}, closed: [2030-12-25]}
  late: {week: {mon-thu: [14:00-22:00]}}
stores:
  farm: {tanks: 2, capacity: 50}
units:
  vat: {default_changeover: {time: 1, uses: {cip: 1}}, family: nut, feeds: [vat, filler]}
  filler: {calendar: days, changeovers: {nut: {plain: never}}, wash: {every: 3, time: 2, cost: 5}}
  crew: {count: {days: 2, late: 1}}
  cip: {}
materials:
  milk: {initial: 80, store: farm, shelf_life: 48}
  curd: {storage: unit, transfer_time: 30min}
  cups: {price: 2, target_stock: 10, room: at_end, holding_cost: 0.01}
  whey: {price: -0.5}
tasks:
  set: {durations: {vat: 4}, sizes: [10, 40], size_step: 5, family: plain,
        consumes: {milk: 1}, produces: {curd: 0.8, whey: 0.2}}
  fill: {durations: {filler: 1, crew: 3}, sizes: {filler: [0, 32], crew: [0, 8]}, family: nut,
         duration_per_size: {crew: 6min}, cost: {crew: 9}, cost_per_size: 2, pausable: true,
         consumes: {curd: 1}, produces: {cups: 1}}
orders:
  - {id: a, product: cups, quantity: 8, not_before: 8, deadline: 20}
objective: {horizon: 2d}
"""


def changed(old, new):
    assert old in DAIRY
    return DAIRY.replace(old, new, 1)


def test_each_key_reaches_the_model(tmp_path):
    plant = loaded(tmp_path, DAIRY)
    vat, filler, crew, _ = plant.units.values()
    assert vat.changeover("nut", "plain") == Cleaning(HOUR, uses={"cip": 1})
    assert (vat.family, vat.feeds, filler.changeover("nut", "plain")) == ("nut", ("filler",), NEVER)
    assert (filler.shifts, filler.wash) == ({"days": 1}, Wash(3, Cleaning(2 * HOUR, 5)))
    assert (crew.count, crew.shifts) == (3, {"days": 2, "late": 1})
    assert plant.stores == {"farm": Store(50e6, 2)}
    assert plant.tasks["set"].sizes == {"vat": SizeRange(10e6, 40e6)}
    fill = plant.tasks["fill"]
    assert (fill.duration("crew", 5 * 10**6), fill.duration("filler", 10**6)) == (3.5 * HOUR, HOUR)
    assert (fill.costs, fill.costs_per_size) == ({"crew": 9}, {"filler": 2, "crew": 2})
    assert plant.orders[0][-2:] == (8 * HOUR, 20 * HOUR)
    assert (plant.objective.horizon, plant.materials["whey"].price) == (48 * HOUR, -0.5)
    assert list(doubts(plant)) == []


def test_the_model_can_be_stored(tmp_path):
    plant, adapter = loaded(tmp_path, DAIRY), TypeAdapter(Plant)
    stored = adapter.validate_json(adapter.dump_json(plant))
    assert vars(stored) == vars(plant)
    assert stored.calendar("crew").steps(0, 24 * HOUR) == plant.calendar("crew").steps(0, 24 * HOUR)


def test_the_files_start_counts_only_where_no_other_is_given(tmp_path):
    path, other = written(tmp_path, DAIRY), datetime(2031, 1, 1, tzinfo=UTC)
    assert batchreach.load(path).start == datetime(2030, 1, 7, 5, tzinfo=UTC)
    assert batchreach.load(path, start=other).start == other
    assert load_plant(path, other).calendars["days"].origin == other


INSTANT = "  tap: {durations: {cip: 0}, produces: {%s: 1}%s}\norders:"
WRONG = [
    ("2030-01-07T06:00", "soon", "start", "must be a date-time"),
    ("mon-fri", "mon-fry", "calendars.days.week.mon-fry", "did you mean 'fri'?"),
    ("06:00-14:00", "06:00-25:00", "calendars.days.week.mon-fri", "from 00:00 to 24:00"),
    ("06:00-14:00", "06:00", "calendars.days.week.mon-fri", "a shift such as"),
    ("06:00-14:00", "600, 1400", "calendars.days.week.mon-fri", "hours or YAML's minutes"),
    ("14:00]}", "14:00], fri: closed}", "calendars.days.week", "but 'mon-fri' has"),
    ("2030-12-25", "2030-02-30", "calendars.days.closed[0]", "does not exist"),
    ("2030-12-25", "2030-12-25T08:00", "calendars.days.closed[0]", "or [from, to]"),
    ("2030-12-25", "[9, 8]", "calendars.days.closed[0]", "must end after"),
    ("calendar: days", "calendar: dais", "units.filler.calendar", "did you mean 'days'?"),
    ("late: 1", "lat: 1", "units.crew.count.lat", "did you mean 'late'?"),
    ("late: 1}", "late: 1}, calendar: days", "units.crew", "no calendar besides"),
    ("late: 1}", "late: 1}, family: nut", "units.crew.family", "has no families"),
    ("{cip: 1}", "{cap: 1}", "units.vat.default_changeover.uses.cap", "did you mean 'cip'?"),
    ("{cip: 1}", "{vat: 1}", "units.vat.default_changeover.uses.vat", "being cleaned"),
    ("{time: 1,", "{tim: 1,", "units.vat.default_changeover.tim", "did you mean 'time'?"),
    ("never", "nver", "units.filler.changeovers.nut.plain", "must be a span"),
    ("family: nut,", "family: Nut,", "units.vat.family", "did you mean 'nut'?"),
    ("vat, filler]", "filer]", "units.vat.feeds", "did you mean 'filler'?"),
    ("every: 3", "every: 0", "units.filler.wash.every", "1"),
    ("store: farm", "store: form", "materials.milk.store", "did you mean 'farm'?"),
    ("initial: 80", "initial: 101", "stores.farm", "too small"),
    ("initial: 80", "initial: unlimited", "materials.milk.store", "unlimited"),
    ("life: 48", "life: 48, min_wait: 49", "materials.milk.min_wait", "shelf_life"),
    ("30min", "30min, store: farm", "materials.curd.store", "waits in a unit"),
    ("at_end", "at_ends", "materials.cups.room", "did you mean 'at_end'?"),
    ("[10, 40]", "[40, 10]", "tasks.set.sizes.vat", "the least, 40, is above the most, 10"),
    ("[10, 40]", "[0, 4]", "tasks.set.size_step", "no multiple of 5"),
    ("[10, 40]", "40", "tasks.set.sizes", "[least, most]"),
    ("sizes: [10, 40], ", "", "tasks.set.size_step", "needs sizes"),
    (", crew: [0, 8]", "", "tasks.fill.sizes", "none for the unit 'crew'"),
    ("{crew: 9}", "{vat: 9}", "tasks.fill.cost.vat", "unknown unit of this task"),
    ("{crew: 9}", "{crew: -9}", "tasks.fill.cost.crew", "negative"),
    ("deadline: 20", "deadline: 7", "orders[0].not_before", "after the deadline"),
    ("horizon: 2d", "", "materials.cups.price", "needs objective.horizon"),
    ("horizon: 2d", "horizon: 0", "objective.horizon", "after time 0"),
    ("orders:", INSTANT % ("cups", ""), "tasks.tap", "the profit has no limit"),
]


@pytest.mark.parametrize(("old", "new", "key", "cause"), WRONG, ids=[case[1] for case in WRONG])
def test_a_mistake_is_named_by_place(tmp_path, old, new, key, cause):
    error = refusal(tmp_path, changed(old, new))
    assert error.key == key
    assert cause in error.cause
    assert error.line


@pytest.mark.parametrize(
    "task", [("cups", ", cost: 2"), ("whey", ""), ("cups", ", consumes: {milk: 1}")]
)
def test_a_run_of_no_duration_may_earn_within_limits(tmp_path, task):
    assert "tap" in loaded(tmp_path, changed("orders:", INSTANT % task)).tasks


@pytest.mark.parametrize(
    ("old", "new", "doubt"),
    [
        (", late: 1", "", "calendars.late: no unit follows it"),
        ("week: {mon-thu: [14:00-22:00]}", "", "calendars.late: has no weekly shift"),
        ("store: farm", "transfer_time: 1", "stores.farm: no material"),
        ("-0.5", "-0.5, transfer_time: 1", "materials.whey.transfer_time: counts only"),
        ("cip: {}", "cip: {wash: {every: 1, time: 1}}", "units.cip.wash: never needed"),
        ("calendar: days", "calendar: days, family: nuts", "units.filler.family: unknown"),
    ],
)
def test_a_key_without_effect_is_warned_of(tmp_path, old, new, doubt):
    assert next(doubts(loaded(tmp_path, changed(old, new)))).startswith(doubt)
