"""The rules that turn on the order of things within a tank or within an instant."""

import pytest

import batchreach


def judged(materials, tasks, runs, orders=(), units=None, receipts=()):
    """A run is (task, unit, start, sources), and an order is (product, quantity, completed)."""
    plant = {
        "units": units or {"A": {}, "B": {}},
        "materials": materials,
        "tasks": tasks,
        "receipts": list(receipts),
        "orders": [{"id": n, "product": p, "quantity": q} for n, (p, q, _) in enumerate(orders)],
    }
    operations = [
        {"task": task, "unit": unit, "start": start, "from": dict(*sources)}
        | {"end": start + tasks[task]["durations"][unit]}
        for task, unit, start, *sources in runs
    ]
    completions = [{"id": n, "completed": at} for n, (_, _, at) in enumerate(orders)]
    schedule = {"operations": operations, "orders": completions}
    violation = batchreach.verify(batchreach.load(plant), schedule)
    return violation and violation.rule


def task(time, consumes=None, produces=None, **keys):
    return {"durations": {"A": time, "B": time}, "consumes": consumes, "produces": produces} | keys


@pytest.mark.parametrize(("first_taken", "rule"), [(5, None), (6, 5)])
def test_the_oldest_lot_goes_first_even_if_a_newer_one_would_do(first_taken, rule):
    materials = {"m": {"initial": 1, "max_wait": 5}}
    receipts = [{"material": "m", "quantity": 1, "at": 4}]
    orders = [("m", 1, first_taken), ("m", 1, 9)]
    assert judged(materials, {}, [], orders, receipts=receipts) == rule


@pytest.mark.parametrize(("starts", "rule"), [(["use", "make"], None), (["make", "use"], 2)])
def test_runs_at_one_instant_start_in_the_order_listed(starts, rule):
    tasks = {"make": task(1, produces={"m": 1}), "use": task(1, consumes={"m": 1})}
    runs = [(name, unit, 0) for name, unit in zip(starts, "AB", strict=True)]
    assert judged({"m": {"initial": 1, "capacity": 1}}, tasks, runs) == rule


def test_a_runs_own_inputs_make_room_for_its_outputs():
    tasks = {"recycle": task(1, {"m": 2}, {"m": 2})}
    assert judged({"m": {"initial": 2, "capacity": 2}}, tasks, [("recycle", "A", 0)]) is None


@pytest.mark.parametrize(("units", "rule"), [("AB", None), ("BA", 4)])
def test_two_full_units_cannot_swap(units, rule):
    tasks = {"make": task(1, produces={"m": 1}), "use": task(1, consumes={"m": 1})}
    runs = [("make", "A", 0), ("make", "B", 0)]
    runs += [("use", unit, 1, {"m": source}) for unit, source in zip(units, "AB", strict=True)]
    assert judged({"m": {"storage": "unit"}}, tasks, runs) == rule


@pytest.mark.parametrize(("storage", "rule"), [("unit", None), ("same_unit", None), ("tank", 6)])
def test_a_run_that_continues_a_batch_needs_no_changeover(storage, rule):
    units = {"A": {"changeovers": {"f": {"g": 5}}}, "B": {}}
    tasks = {"make": task(1, None, {"m": 1}, family="f"), "use": task(1, {"m": 1}, family="g")}
    runs = [("make", "A", 0), ("use", "A", 1)]
    assert judged({"m": {"storage": storage}}, tasks, runs, units=units) == rule


@pytest.mark.parametrize(("sizes", "rule"), [((1, 2, 3), None), ((2, 4), 2)])
def test_orders_may_complete_between_the_runs_of_an_instant(sizes, rule):
    tasks = {"pour": task(0, produces={"m": 3})}
    orders = [("m", size, 0) for size in sizes]
    assert judged({"m": {"capacity": 3}}, tasks, [("pour", "A", 0)] * 2, orders) == rule


def test_tenths_add_up_exactly():
    tasks = {"drip": task(1, produces={"m": 0.1})}
    runs = [("drip", "A", start) for start in range(3)]
    assert judged({"m": {"capacity": 0.3, "max_wait": 9}}, tasks, runs, [("m", 0.3, 3)]) is None
