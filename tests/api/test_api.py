import inspect
import json
import subprocess
import sys
import threading
from dataclasses import fields
from datetime import UTC, datetime, timedelta

import pytest
import yaml

import batchreach
from tests.support.processes import ROOT
from tests.support.small_plants import BAKERY, START, written

KEYS = yaml.safe_load(BAKERY)
PAINT = ROOT / "benchmarks" / "plants" / "paint-40.yaml"


def public_members(thing):
    if inspect.isfunction(thing):
        return " ".join(inspect.signature(thing).parameters)
    named = [field.name for field in fields(thing)] if hasattr(thing, "__match_args__") else []
    return " ".join(sorted({*named, *(name for name in vars(thing) if name[0] != "_")}))


def test_the_public_names_stay():
    """Programs rely on these. Add to them, but never rename or remove one."""
    names = set(batchreach.__all__) - {"__version__", "InputError"}
    assert {name: public_members(getattr(batchreach, name)) for name in names} == {
        "load": "source start orders date_order decimal",
        "solve": "plant time_limit work_limit seed threads memory_limit stop on_improvement",
        "verify": "plant schedule",
        "Plant": "name start time_unit",
        "Schedule": (
            "bound changeovers cost makespan operations orders origin reason status to_dict trace"
        ),
        "Operation": "end id serves size sources start task unit",
        "Changeover": "end family id start unit wash",
        "Completion": "completed id",
        "Violation": "message operation rule",
    }
    assert batchreach.__version__.count(".") == 2


def test_a_mapping_is_loaded_solved_and_verified():
    plant = batchreach.load(KEYS, start=START)
    assert (plant.name, plant.time_unit) == ("bakery", timedelta(minutes=1))
    schedule = batchreach.solve(plant, work_limit=100)
    assert schedule.origin == plant.start == datetime(2030, 1, 14, 8, tzinfo=UTC)
    assert [(run.task, run.start, run.end, run.sources) for run in schedule.operations] == [
        ("mix", 0, 10, {}),
        ("bake", 10, 50, {"dough": "mixer"}),
    ]
    assert schedule.orders == (batchreach.Completion(id="a", completed=50),)
    assert batchreach.verify(plant, schedule) is None


def test_python_times_serve_in_a_mapping():
    order = {"id": 1, "product": "bread", "quantity": 10, "due": datetime(2030, 1, 14, 8, 45)}
    receipt = {"material": "flour", "quantity": 1, "at": timedelta(hours=1)}
    plant = batchreach.load(KEYS | {"orders": (order,), "receipts": [receipt]}, start=START)
    assert batchreach.solve(plant, work_limit=100).cost == 50 + 5 * 100


def test_times_survive_json_when_they_are_no_whole_number_of_the_unit(tmp_path):
    text = BAKERY.replace("1min", "7h").replace(": 10}", ": 10.000001s}", 1).replace("40", "41s")
    plant = batchreach.load(written(tmp_path, text))
    saved = json.dumps(batchreach.solve(plant, work_limit=100).to_dict())
    assert batchreach.verify(plant, written(tmp_path, saved, "schedule.json")) is None


def test_each_improvement_is_reported_and_the_same_work_gives_the_same_schedule():
    plant, seen = batchreach.load(PAINT), []
    first = batchreach.solve(plant, work_limit=2000, seed=3, on_improvement=seen.append)
    costs = [schedule.cost for schedule in seen]
    assert len(costs) > 1
    assert costs == sorted(costs, reverse=True)
    assert first.bound <= first.cost == costs[-1] == first.trace[-1][1]
    assert batchreach.solve(plant, work_limit=2000, seed=3).operations == first.operations


def test_the_stop_flag_ends_a_search_without_limits_and_keeps_the_best():
    plant, stop = batchreach.load(PAINT), threading.Event()
    schedule = batchreach.solve(
        plant, time_limit=float("inf"), stop=stop, on_improvement=lambda _: stop.set()
    )
    assert schedule.status == "feasible"
    assert batchreach.verify(plant, schedule) is None


def test_an_input_error_has_its_parts(tmp_path):
    path = written(tmp_path, BAKERY.replace("count: 2", "count: two"))
    with pytest.raises(ValueError, match="must be a number") as caught:
        batchreach.load(path)
    error = caught.value
    assert isinstance(error, batchreach.InputError)
    assert (error.source, error.line, error.key) == (str(path), 7, "units.crew.count")
    assert error.cause == "must be a number, not 'two'"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"start": "tomorrow"}, "start: must be a date-time"),
        ({"date_order": "dmyy"}, "did you mean 'dmy'"),
        ({"decimal": "comma"}, "only to a file of orders"),
    ],
)
def test_bad_arguments_to_load(arguments, cause):
    with pytest.raises(batchreach.InputError, match=cause):
        batchreach.load(KEYS, **arguments)


@pytest.mark.parametrize(
    "arguments",
    [
        *({"time_limit": value} for value in (-1, float("nan"), "5")),
        *({"threads": value} for value in (0, 1.5)),
        *({name: -1} for name in ("work_limit", "seed", "memory_limit")),
    ],
)
def test_bad_arguments_to_solve(arguments):
    with pytest.raises(batchreach.InputError, match="must be"):
        batchreach.solve(batchreach.load(KEYS), **arguments)


def test_the_slow_libraries_are_imported_only_by_what_needs_them():
    script = "import sys, batchreach.cli; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    slow = {"numba", "numpy", "aiohttp", "aiomqtt", "amqtt", "openpyxl", "prometheus_client"}
    assert slow & set(modules) == set()
