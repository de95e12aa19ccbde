"""The peers' schedules pass the checker, and their optima are ours."""

from random import Random

import pytest

import batchreach
from benchmarks.peer import cpsat, milp
from benchmarks.support.problems import BENCHMARKS
from planner.io import plant_from_mapping, read_document


def shop(between, flow=False, copies=1, **task_keys):
    """Three jobs through three stages."""
    random, materials, tasks = Random(1), {}, {}
    units = {f"m{stage}{copy}": {} for stage in range(3) for copy in range(copies)}
    for job in range(3):
        materials[f"j{job}-0"] = {"initial": 1}
        for step, stage in enumerate(range(3) if flow else random.sample(range(3), 3), start=1):
            materials[f"j{job}-{step}"] = between if step < 3 else {}
            tasks[f"do{job}-{step}"] = task_keys | {
                "durations": dict.fromkeys(
                    [u for u in units if u[1] == str(stage)], random.randint(1, 9)
                ),
                "consumes": {f"j{job}-{step - 1}": 1},
                "produces": {f"j{job}-{step}": 1},
            }
    orders = [{"id": job, "product": f"j{job}-3", "quantity": 1} for job in range(3)]
    units |= {pool: {"count": 2} for pool in task_keys.get("uses", ())}
    return {"units": units, "materials": materials, "tasks": tasks, "orders": orders}


@pytest.mark.parametrize(
    ("keys", "model"),
    [
        (shop({"max_wait": 0}, flow=True), "circuit"),
        (shop({"max_wait": 0}), "job offsets"),
        (shop({"storage": "unit"}, flow=True), "pairs of jobs"),
        (shop({"storage": "unit"}), "pairs of runs"),
        (shop({}, flow=True, copies=2), "intervals"),
        (shop({}, uses={"crew": 1}), "intervals"),
    ],
)
def test_each_kind_of_shop_gets_its_model_and_its_optimum(keys, model):
    plant, result = batchreach.load(keys), cpsat.solve(plant_from_mapping(keys), 60)
    assert (result["model"], result["status"]) == (model, "optimal")
    assert batchreach.verify(plant, result) is None
    assert result["cost"] == batchreach.solve(plant, time_limit=60).cost


def test_a_dairy_with_washes_pauses_and_one_cleaning_set_passes_the_checker():
    keys = read_document(BENCHMARKS / "plants" / "dairy" / "dairy-16.yaml").data
    keys["orders"] = keys["orders"][:6]
    result = cpsat.solve(plant_from_mapping(keys), 3)
    assert len(result["operations"]) == 24
    assert batchreach.verify(batchreach.load(keys), result) is None


@pytest.mark.parametrize("backend", milp.BACKENDS)
def test_the_milp_chooses_sizes_for_profit(backend):
    keys = {
        "units": {"reactor": {}},
        "materials": {"feed": {"initial": 150}, "resin": {"price": 2}},
        "tasks": {
            "react": {"durations": {"reactor": 2}, "sizes": [40, 100], "cost": 10}
            | {"consumes": {"feed": 1}, "produces": {"resin": 1}}
        },
        "objective": {"makespan": 0, "horizon": 6},
    }
    result = milp.solve(plant_from_mapping(keys), 60, backend)
    assert result["cost"] == 2 * 10 - 2 * 150
    assert batchreach.verify(batchreach.load(keys), result) is None
