"""Which runs are learned from, and what is planned and commanded with the result."""

import pytest

from benchmarks.scenarios import example
from daemon.core.belief.durations import KEPT_PER_UNIT
from daemon.core.learning.estimator import Estimate
from daemon.core.learning.learned_durations import LearnedDurations
from daemon.core.policy import Policy
from daemon.core.recovery import dump, recover
from daemon.protocol.state import StatePayload
from simulator.replay.closed_loop import ClosedLoop
from simulator.scenario import Scenario
from tests.support.rig import Rig, plant_of

OVEN = """
units: {oven: {}}
materials: {bread: {}, buns: {}}
tasks:
  bake: {durations: {oven: 20}, produces: {buns: 1}}
  proof: {durations: {oven: 100}, produces: {bread: 1}}
"""


def begin(rig, task="bake", timed=True, **fields):
    name, time = f"run-{len(rig.records)}", {"time": rig.at(rig.now / 1e6)} if timed else {}
    ack = rig.tell("operation_started", operation=name, task=task, unit="oven", **time, **fields)
    assert ack.status == "accepted", ack.reason
    return name


def finish(rig, name, after, timed=True, type="operation_finished"):
    rig.wait(after)
    rig.send(type, operation=name, **({"time": rig.at(rig.now / 1e6)} if timed else {}))


def taught(seconds, plant=OVEN, task="bake", **policy):
    rig = Rig(plant, **policy)
    for _ in range(3):
        finish(rig, begin(rig, task), seconds)
    return rig


def ratios(rig):
    return [timing.ratio for timing in rig.core.belief.timings.get("oven", ())]


def lengths(rig):
    return {round(run["end"] - run["start"], 3) for run in rig.planned()}


@pytest.mark.parametrize(("learn", "length"), [(True, 30), (False, 20)])
def test_plans_quotes_and_forecasts_use_what_was_learned_unless_that_is_off(learn, length):
    rig = taught(30, learn_durations=learn)
    rig.send("quote_requested", product="buns", quantity=5)
    assert rig.seconds(rig.published("quotes")[-1]["completed_at"]) == pytest.approx(
        rig.now / 1e6 + 2 * length, abs=1
    )
    rig.order("A", "buns", 5)
    assert lengths(rig) == {length}
    began, overdue = rig.now / 1e6, len(rig.notices("operation_overdue"))
    rig.start("bake")
    assert rig.seconds(rig.state["runs"][0]["expected_end"]) == pytest.approx(began + length)
    rig.wait(29)
    assert len(rig.notices("operation_overdue")) == overdue + (not learn)


def test_the_plant_s_own_word_for_an_end_is_not_scaled():
    rig = taught(30)
    end = rig.now / 1e6 + 20
    rig.send("operation_delayed", operation=begin(rig), expected_end=rig.at(end))
    assert rig.seconds(rig.state["runs"][0]["expected_end"]) == pytest.approx(end)


def test_a_run_that_ends_as_learned_needs_no_search_and_no_new_plant():
    rig = taught(30, replan_interval=1000)
    rig.order("A", "buns", 6)
    began, name = rig.now / 1e6, rig.start("bake")
    plant, searches = rig.requests[-1].plant, len(rig.requests)
    rig.until(began + 30)
    rig.send("operation_finished", operation=name)
    assert len(rig.requests) == searches
    finish(rig, begin(rig), 30.3)
    assert rig.requests[-1].plant is plant


@pytest.mark.parametrize(
    ("timed", "late", "ratio"), [(False, 2, 1), (False, 4, 1.2), (True, 0.2, 1), (True, 2, 1.1)]
)
def test_the_jitter_of_messages_at_high_speed_is_no_deviation(timed, late, ratio):
    rig = Rig(OVEN, speed=10)
    finish(rig, begin(rig, timed=timed), 20 + late, timed=timed)
    assert ratios(rig) == [ratio]


def test_failed_broken_presumed_inferred_and_incredible_runs_are_left_out():
    rig = Rig(OVEN)
    finish(rig, begin(rig), 30, type="operation_failed")
    finish(rig, begin(rig), 1)
    name = begin(rig)
    rig.send("unit_down", unit="oven")
    rig.send("unit_up", unit="oven")
    finish(rig, name, 30)
    presumed = begin(rig)
    rig.wait(30)
    listed = {"operation": "listed", "task": "bake", "unit": "oven"}
    rig.send("snapshot", runs=[listed])
    finish(rig, presumed, 1)
    rig.send("operation_started", **listed)
    finish(rig, "listed", 30)
    rig.order("A", "bread")
    finish(rig, rig.planned("proof")[0]["id"], 150)
    assert ratios(rig) == []
    finish(rig, begin(rig), 30)
    assert ratios(rig) == [1.5]


def test_closed_time_is_not_working_time():
    rig = Rig(
        OVEN.replace("oven: {}", "oven: {downtime: [[10, 50]]}").replace(
            "20},", "20}, pausable: true,"
        )
    )
    finish(rig, begin(rig), 70)
    assert ratios(rig) == [1.5]


def test_a_run_that_waited_for_room_is_left_out():
    rig = Rig(OVEN.replace("buns: {}", "buns: {capacity: 1, room: at_end}"))
    finish(rig, begin(rig), 30)
    name = begin(rig)
    rig.wait(40)
    rig.order("A", "buns")
    finish(rig, name, 0)
    assert (rig.completed, ratios(rig)) == (["A"], [1.5])


def test_a_duration_is_judged_for_the_run_s_size():
    rig = Rig(OVEN.replace("20},", "20}, sizes: [1, 10], duration_per_size: 2,"))
    for size in (1, 10, 5):
        finish(rig, begin(rig, size=size), 1.5 * (20 + 2 * size))
    rig.order("A", "buns", 16 + 4)
    assert (ratios(rig), lengths(rig)) == ([1.5] * 3, {42})


@pytest.mark.parametrize(("figure", "planned"), [(20, 30), (28, 30), (30, 30), (90, 90), (9, 9)])
def test_a_corrected_duration_keeps_its_runs_and_a_new_recipe_starts_afresh(figure, planned):
    rig = taught(30)
    rig.restart(OVEN.replace("20}", f"{figure}}}"))
    rig.order("A", "buns", 4)
    assert lengths(rig) == {planned}


def test_a_shorter_duration_is_not_counted_on_to_end_before_an_outage():
    rig = taught(12, dispatch=True)
    rig.order("A", "buns", 4, not_before=rig.at(1000))
    assert lengths(rig) == {12}
    rig = taught(12, dispatch=True)
    now = rig.now / 1e6
    rig.send("unit_down", unit="oven", since=rig.at(now + 15), until=rig.at(now + 50))
    rig.order("A", "buns", 4)
    assert (lengths(rig), rig.commands()) == ({20}, [])
    rig.until(now + 50)
    assert len(rig.commands()) == 1


def test_a_longer_duration_gives_way_rather_than_block_an_order():
    rig = taught(30, dispatch=True)
    rig.send("unit_down", unit="oven", since=rig.at(rig.now / 1e6 + 25))
    rig.order("A", "buns", 4)
    rig.wait(1)
    assert (rig.schedule["blocked"], rig.notices("order_blocked")) == ([], [])
    assert len(rig.commands()) == 1


def test_the_memory_of_runs_is_bounded():
    rig = Rig(OVEN.replace("20}", "0.05}"))
    for _ in range(KEPT_PER_UNIT + 2):
        name = begin(rig)
        rig.now += 100_000
        rig.tell("operation_finished", operation=name, time=rig.at(rig.now / 1e6))
    assert ratios(rig) == [2] * KEPT_PER_UNIT


def replay(plant, scenario, **policy):
    records, sent = [], []
    loop = ClosedLoop(
        plant,
        scenario,
        Policy(dispatch=True, refine_time=0, **policy),
        work_per_second=200,
        journal=records,
        observe=lambda payload, now: isinstance(payload, StatePayload) or sent.append(payload),
    )
    return loop.run(), loop.daemon.core.belief, records, sent


def test_without_deviation_every_message_is_as_it_is_without_learning():
    plant, scenario = example("pharma-rough", seed=1)
    scenario = scenario.model_copy(update={"duration_factor": (1, 1), "until": scenario.until // 3})
    _, belief, _, sent = replay(plant, scenario)
    assert belief.timings
    unlearned = replay(plant, scenario, learn_durations=False)[3]
    for one, other in zip(sent, unlearned, strict=True):
        assert one.model_dump(exclude={"trace"}) == other.model_dump(exclude={"trace"})


def test_a_slow_plant_is_learned_and_a_restart_or_a_replay_finds_the_same():
    plant, scenario = example("pharma-busy", seed=1)
    slow = {"duration_factor": (1.15, 1.3), "until": scenario.until // 3}
    report, belief, records, _ = replay(plant, scenario.model_copy(update=slow))
    assert report.sound

    def estimates(belief):
        durations = LearnedDurations(belief)
        return [durations.estimate(t, u) for t, task in plant.tasks.items() for u in task.durations]

    assert all(1.15 < e.factor < 1.3 and 0.02 < e.spread < 0.1 for e in estimates(belief))
    snapshot = dump(recover(None, records[: len(records) // 2]))
    assert estimates(recover(snapshot, records)) == estimates(belief)
    assert estimates(recover(None, records)) == estimates(belief)
    assert LearnedDurations(belief, enabled=False).estimate("dry_beta", "dryer1") == Estimate()


def test_work_moves_away_from_a_slow_unit():
    plant = plant_of(
        OVEN.replace("oven: {}", "oven: {}, spare: {}").replace("20}", "20, spare: 30}")
        + "orders: [{id: A, product: buns, quantity: 24}]"
    )
    scenario = Scenario.model_validate({"slowdowns": [{"unit": "oven", "factor": 3}]})
    _, belief, _, sent = replay(plant, scenario)
    learned = LearnedDurations(belief)
    assert [learned.estimate("bake", unit)[:2] for unit in ("oven", "spare")] == [(3, 0), (1, 0)]
    plans = [each for each in sent if hasattr(each, "operations")]
    halfway = next(plan for plan in plans if len(plan.operations) <= 12)
    assert halfway.makespan == pytest.approx(plans[-1].makespan, abs=1)
    assert plans[-1].makespan == pytest.approx(8 * 60, abs=1)


@pytest.mark.parametrize(
    ("seconds", "learn", "listed"), [(30, True, 1), (20.6, True, 0), (30, False, 0)]
)
def test_the_state_says_where_the_file_is_noticeably_off(seconds, learn, listed):
    row = {"task": "bake", "unit": "oven", "size": None, "file": 20, "learned": 30, "spread": 0}
    assert taught(seconds, learn_durations=learn).state["durations"] == [row | {"runs": 3}] * listed
