"""What ends a search, and what it has to show by then. How promptly is for the benchmarks."""

import gc
from itertools import pairwise
from threading import Event

import pytest

from benchmarks import generate
from planner import planning
from planner.checker import Violation, check
from planner.io import plant_from_mapping
from planner.model.schedule import Status
from planner.options import SearchOptions
from planner.planning import plan
from planner.runtime import incumbent, proving

ENDLESS = SearchOptions(time_limit=None)


def paint(orders=20):
    return plant_from_mapping(generate.paint(orders))


def test_each_reported_schedule_is_valid_and_cheaper_than_the_last():
    plant, seen = paint(), []
    result = plan(plant, options=SearchOptions(None, 1000), on_improvement=seen.append)
    assert len(seen) > 1
    assert all(check(plant, schedule) is None for schedule in seen)
    assert all(later.cost < earlier.cost for earlier, later in pairwise(seen))
    assert [cost for _, cost in result.trace] == [schedule.cost for schedule in seen]
    assert 0 < result.bound < result.cost


def test_the_stop_flag_ends_an_endless_search_with_its_best_schedule():
    stop, seen = Event(), []

    def stop_at_the_third(schedule):
        seen.append(schedule.cost)
        if len(seen) == 3:
            stop.set()

    result = plan(paint(), options=ENDLESS, stop=stop, on_improvement=stop_at_the_third)
    assert result.status is Status.FEASIBLE
    assert result.cost == seen[-1]


def test_the_stop_flag_breaks_into_building_the_model():
    stop = Event()
    stop.set()
    result = plan(paint(100), options=ENDLESS, stop=stop)
    assert result.status is Status.UNKNOWN
    assert result.reason == "the search was stopped before it found a schedule"


def test_an_interrupted_model_is_not_kept_for_the_next_search():
    plant, stop = paint(100), Event()
    stop.set()
    plan(plant, options=ENDLESS, stop=stop)
    assert check(plant, plan(plant, options=SearchOptions(None, 0))) is None


def test_a_time_limit_ends_a_search_that_cannot_be_proved():
    plant = paint()
    result = plan(plant, options=SearchOptions(time_limit=0.5))
    assert result.status is Status.FEASIBLE
    assert check(plant, result) is None
    assert result.bound < result.cost < result.trace[0][1]


def test_too_little_memory_costs_the_proof_and_not_the_schedule(monkeypatch):
    monkeypatch.setattr(proving, "_LEAST_MEMORY", 0)
    plant = plant_from_mapping(generate.paint(4))
    roomy = plan(plant, options=SearchOptions(None, 3000))
    cramped = plan(plant, options=SearchOptions(None, 3000, memory_limit=1))
    assert (roomy.status, cramped.status) == (Status.OPTIMAL, Status.FEASIBLE)
    assert cramped.cost == pytest.approx(roomy.cost)


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_a_seed_and_a_work_limit_repeat_the_schedule(threads):
    for keys in (generate.paint(15), generate.pharma(3, 6)):
        options = SearchOptions(None, 1500, seed=7, threads=threads)
        one, other = (plan(plant_from_mapping(keys), options=options) for _ in range(2))
        assert one.operations == other.operations
        assert one.states_explored == other.states_explored


def test_another_seed_searches_elsewhere():
    one, other = (plan(paint(), options=SearchOptions(None, 200, seed)) for seed in (1, 2))
    assert one.operations != other.operations


def test_a_schedule_that_the_checker_refuses_is_never_reported(monkeypatch):
    monkeypatch.setattr(incumbent, "check", lambda *_: Violation(3, "two runs overlap"))
    seen = []
    with pytest.warns(incumbent.PlannerFaultWarning):
        result = plan(paint(), options=SearchOptions(None, 100), on_improvement=seen.append)
    assert (seen, result.status, result.cost) == ([], Status.UNKNOWN, None)
    assert "the checker refused a schedule: rule 3: two runs overlap" in result.reason


def test_a_bound_above_a_checked_cost_is_dropped_and_proves_nothing(monkeypatch):
    monkeypatch.setattr(planning, "lower_bound", lambda _: 1e9)
    with pytest.warns(incumbent.PlannerFaultWarning, match="above the checked cost"):
        result = plan(paint(), options=SearchOptions(None, 100))
    assert (result.status, result.bound) == (Status.FEASIBLE, 0)


def test_a_failing_listener_ends_the_threads_and_restores_the_collector():
    thresholds, seen = gc.get_threshold(), []

    def fail_at_the_second(schedule):
        seen.append(schedule)
        if len(seen) == 2:
            raise KeyError("listener")

    with pytest.raises(KeyError):
        plan(paint(), options=ENDLESS, on_improvement=fail_at_the_second)
    assert gc.get_threshold() == thresholds
