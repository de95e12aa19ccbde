from simulator.control.follower import Follower, Planned
from simulator.physics.records import Job
from tests.support.simulated import SECOND, Simulated


def following(*runs, script=(), at=0):
    plant = Simulated({"script": list(script)}).until(at)
    follower = Follower(plant.simulation.executor)
    plant.simulation.controllers.append(follower)
    follower.follow(schedule(*runs), as_of=0)
    plant.simulation.settle()
    return plant, follower


def schedule(*runs):
    return [Planned(Job(name, unit, task), start * SECOND) for name, task, unit, start in runs]


def test_each_run_starts_at_its_time():
    plant, _ = following(("a", "knead", "pan", 2), ("b", "bake", "oven", 9))
    assert plant.until(50).times("started") == {"a": 2, "b": 9}


def test_a_delay_holds_up_the_runs_that_depend_on_it_and_no_others():
    plant, _ = following(
        ("a", "knead", "pan", 0),
        ("b", "bake", "oven", 5),
        ("c", "boil", "oven", 13),
        ("free", "salt", "pot", 6),
        script=[{"at": 1, "delay": {"unit": "pan", "by": 20}}],
    )
    assert plant.until(90).times("started") == {"a": 0, "free": 6, "b": 25, "c": 33}


def test_a_run_starts_early_only_to_keep_a_wait_limit():
    plant, _ = following(("a", "knead", "pan", 0), ("b", "bake", "oven", 30))
    assert plant.until(50).times("started") == {"a": 0, "b": 8}
    assert plant.report().broken_waits == 0


def test_a_schedule_that_comes_late_keeps_its_spacing():
    plant, _ = following(("a", "salt", "pot", 0), ("b", "knead", "pan", 4), at=1)
    assert plant.until(50).times("started") == {"a": 1, "b": 5}


def test_a_schedule_that_crossed_a_start_on_the_wire_does_not_have_it_done_twice():
    plant, follower = following(("old", "boil", "pot", 0))
    follower.follow(schedule(("new", "boil", "pan", 0)), as_of=0)
    plant.simulation.settle()
    assert plant.until(50).times("started") == {"old": 0}


def test_a_schedule_that_would_have_started_otherwise_is_passed_over_until_it_knows_better():
    plant, follower = following(("a", "boil", "pot", 0), ("b", "melt", "pan", 3))
    follower.follow(schedule(("b", "melt", "pan", 0), ("a", "boil", "pot", 2)), as_of=0)
    plant.simulation.settle()
    assert plant.until(1).times("started") == {"a": 0}
    follower.acknowledged(plant.events()[0].id, seq=7)
    follower.follow(schedule(("b", "melt", "pan", 2)), as_of=7)
    plant.simulation.settle()
    assert plant.until(50).times("started") == {"a": 0, "b": 2}
