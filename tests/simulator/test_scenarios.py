import itertools
from statistics import fmean

import pytest

from batchreach.resources import config_folder
from planner.io import InputError, load_plant
from simulator.scenario import load_scenario, plant_path_in
from tests.support.simulated import SECOND, Simulated

EXAMPLES = sorted((config_folder() / "scenarios").glob("*.yaml"))
KITCHEN = Simulated().plant


@pytest.fixture
def load(tmp_path):
    def write_and_load(text, encoding="utf-8"):
        path = tmp_path / "scenario.yaml"
        path.write_bytes(text.encode(encoding))
        return load_scenario(path, KITCHEN)

    return write_and_load


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_each_example_fits_the_plant_that_it_names(path):
    plant = load_plant(plant_path_in(path))
    times = [at for at, _ in itertools.islice(load_scenario(path, plant).timed_actions(plant), 100)]
    assert times
    assert times == sorted(times)


def test_each_scripted_action_becomes_its_event():
    actions = [
        {"order": {"id": "o", "product": "bread", "quantity": 2, "due": "1min", "weight": 5}},
        {"change": {"id": "o", "quantity": 3}},
        {"cancel": {"id": "o"}},
        {"breakdown": {"unit": "oven"}},
        {"repair": {"unit": "oven"}},
        {"start": {"task": "boil", "unit": "oven"}},
        {"delay": {"unit": "oven", "by": 1}},
        {"fail": {"unit": "oven"}},
        {"deliver": {"material": "syrup", "quantity": 2}},
        {"count": {"material": "syrup", "quantity": 0.5}},
        {"start": {"task": "melt"}},
    ]
    script = [{"at": at, **action} for at, action in enumerate(actions)]
    plant = Simulated({"script": [*script, {"at": 20, "scrap": {"unit": "pot"}}]}).until(50)
    assert [event.type for event in plant.events()] == [
        *("order_placed", "order_changed", "order_cancelled", "unit_down", "unit_up"),
        *("operation_started", "operation_delayed", "operation_failed", "material_received"),
        *("stock_counted", "operation_started", "operation_finished", "batch_scrapped"),
    ]
    changed = plant.events()[1]
    assert (changed.quantity, changed.due, changed.weight) == (3, plant.wall(60), 5)
    assert (plant.report().stock, plant.report().held) == ({"syrup": 0.5}, {})


def test_an_action_that_does_not_apply_does_nothing():
    actions = [{kind: {"unit": "pot"}} for kind in ("fail", "repair", "scrap")]
    script = [{"at": 1, **action} for action in [*actions, {"start": {"task": "bake"}}]]
    assert Simulated({"script": script}).until(5).events() == []


def test_random_happenings_depend_on_the_seed_alone_and_keep_their_rates(load):
    scenario = load(
        "until: 10000\n"
        "arrivals: [{every: 10, products: [bread, sauce], due: [50, 60], cancelled: 0.25}]\n"
        "breakdowns: [{every: 50, units: pot, repair: 5}]\n"
    )
    first, again, other = (list(scenario.with_seed(s).timed_actions(KITCHEN)) for s in (1, 1, 2))
    assert first == again != other
    kinds = [type(action).__name__ for _, action in first]
    counts = [kinds.count(kind) for kind in ("PlaceOrder", "CancelOrder", "BreakDown")]
    assert counts == pytest.approx([1000, 250, 200], rel=0.2)
    dues = [action.due / SECOND for _, action in first if hasattr(action, "due")]
    assert 50 <= min(dues) < max(dues) <= 60


def test_the_nth_run_of_a_task_meets_the_same_fate_whatever_else_runs(load):
    scenario = load("duration_factor: [0.8, 1.4]\nfailures: 0.1\nshort_yields: 0.3")
    alone, mixed = scenario.variation(), scenario.variation()
    fates = [alone.next_deviation("boil") for _ in range(1000)]
    assert fates == [
        mixed.next_deviation("salt") and mixed.next_deviation("boil") for _ in range(1000)
    ]
    assert fmean(deviation.duration_factor for deviation in fates) == pytest.approx(1.1, abs=0.02)
    assert fmean(deviation.fails_after is not None for deviation in fates) == pytest.approx(
        0.1, abs=0.03
    )
    assert fmean(deviation.yield_factor < 1 for deviation in fates) == pytest.approx(0.3, abs=0.04)


def test_a_slow_run_with_a_short_yield_says_so():
    variation = {
        "duration_factor": 1.5,
        "delays_reported": 1,
        "short_yields": 1,
        "yield_factor": 0.6,
    }
    plant = Simulated(variation)
    plant.command("boil", "boil", "pot")
    _, delayed, finished = plant.until(50).events()
    assert (delayed.time, delayed.expected_end) == (plant.wall(5), plant.wall(15))
    assert (finished.time, finished.produced) == (plant.wall(15), {"syrup": 0.6})
    assert plant.report().stock == {"syrup": 0.6}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_line_ends_make_no_difference(load, encoding):
    text = "script:\n  - {at: 1min, order: {id: café 1, product: bread, quantity: 1}}\n"
    assert load(text.replace("\n", "\r\n"), encoding) == load(text)


@pytest.mark.parametrize("name", ["NO", "on", "101", "007"])
def test_a_name_stays_as_it_is_written(load, name):
    scenario = load(f"script: [{{at: 0, order: {{id: {name}, product: bread, quantity: 1}}}}]")
    assert scenario.script[0].order.id == name


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("seed: 1\nfailure: 0.1", ["line 2", "failure", "failures"]),
        ("seed: 1\nseed: 2", ["line 2", "seed"]),
        ("format: 2", ["format", "2"]),
        ("failures: 1.5", ["failures", "between 0 and 1"]),
        ("until: 1:30", ["until", "1:30"]),
        ("duration_factor: [2, 1]", ["duration_factor", "least to most"]),
        ("duration_factor: 1e9", ["duration_factor"]),
        ("arrivals: [{every: 0, products: bread}]", ["every", "at least"]),
        ("arrivals: [{every: 5, products: [bred]}]", ["bred", "bread"]),
        ("arrivals: [{every: 5, products: dough}]", ["dough"]),
        ("arrivals: [{every: 5, products: bread}, {every: 9, products: sauce}]", ["already"]),
        ("arrivals: [{every: 0.0001, products: bread}]", ["every", "at least"]),
        (
            "script:\n- {at: 1, repair: {unit: pot}}\n- {at: 1, fail: {unit: pto}}",
            ["line 3", "pot"],
        ),
        ("script: [{at: 1}]", ["exactly one of"]),
        ("script: [{at: -1, fail: {unit: pot}}]", ["at", "negative"]),
        ("script: [{at: 1, cancel: {id: nobody}}]", ["nobody"]),
        ("script: [{at: 1, start: {task: bake, unit: pot}}]", ["runs only on oven"]),
        ("script: [{at: 1, count: {material: roux, quantity: 1}}]", ["not in a tank"]),
        ("script: [{at: 1, count: {material: water, quantity: 1}}]", ["unlimited"]),
    ],
)
def test_a_mistake_is_refused_with_its_place_and_cause(load, text, words):
    with pytest.raises(InputError) as refusal:
        load(text)
    assert all(word in str(refusal.value) for word in ["scenario.yaml", *words]), refusal.value
