"""Margins, expected costs and dates when durations vary."""

from statistics import fmean

import pytest

from benchmarks.closed_loop.dates import GivenDates
from daemon.core.belief.records import Timing
from daemon.core.policy import Policy
from daemon.core.risk.expected_cost import expected_cost
from planner.analysis.supply_chains import SupplyChains
from planner.io import Document, time_frame
from planner.model.plant import Order
from planner.model.state import PlantState, WaitMargins
from planner.options import SearchOptions
from planner.planning import plan
from simulator.replay.closed_loop import ClosedLoop
from simulator.scenario import Scenario
from tests.support.rig import COLOURS, LINE, REACTORS, Rig, plant_of

ZERO_WAIT = REACTORS.replace("max_wait: 30", "max_wait: 0").replace("filter: 10", "filter: 30")
SECOND = 1_000_000
UNEVEN = (0.8, 0.9, 1.0, 1.0, 1.1, 1.2) * 4


def replayed(text, scenario, observe=lambda payload, now: None, **policy):
    plant = plant_of(text)
    scenario = Document(scenario).validate(Scenario, time_frame(plant))
    policy = Policy(dispatch=True, refine_time=0, **policy)
    return ClosedLoop(plant, scenario, policy, work_per_second=200, observe=observe).run()


def filter_gap(ratios, **policy):
    rig = Rig(ZERO_WAIT, **policy)
    rig.core.belief.timings = {"filter": tuple(Timing("filtrate", each) for each in ratios)}
    rig.order("a", "cake", 2)
    first, second = rig.planned("filtrate")
    return second["start"] - first["end"]


def test_a_chain_is_held_back_in_proportion_to_the_spread_of_the_run_ahead():
    wider = [2 * each - 1 for each in UNEVEN]
    assert filter_gap([1.0] * 24) == filter_gap(UNEVEN, learn_durations=False) == 0
    assert filter_gap(UNEVEN) > 3
    assert filter_gap(wider) == pytest.approx(2 * filter_gap(UNEVEN), rel=0.05)


def test_margins_that_nobody_tuned_save_most_batches():
    scenario = {
        "seed": 1,
        "script": [{"at": 0, "order": {"id": "a", "product": "cake", "quantity": 30}}],
        "duration_factor": [0.85, 1.2],
    }
    without = replayed(ZERO_WAIT, scenario, learn_durations=False).broken_waits
    assert replayed(ZERO_WAIT, scenario).broken_waits <= without / 4 > 2


def expected_less_planned(plant, state, deviation):
    schedule = plan(plant, state, SearchOptions(work_limit=20))
    chains = SupplyChains(plant, state, schedule)
    return expected_cost(chains, lambda *_: deviation * SECOND) - schedule.cost


def test_the_expected_cost_counts_the_lateness_that_a_plan_has_no_slack_for():
    plant = plant_of(COLOURS + "objective: {makespan: 0, tardiness: 1}")

    def added(due, deviation):
        order = Order("a", "red", plant.tasks["make_red"].produces["red"], due=due * SECOND)
        return expected_less_planned(plant, PlantState(orders=(order,)), deviation)

    assert added(10, deviation=0) == added(30, deviation=2) == 0
    # The mean of the positive part of a normal distribution.
    assert added(10, deviation=2) == pytest.approx(2 * 0.4, rel=0.2)


def test_a_margin_changes_no_plan_that_has_the_time_in_hand():
    plant = plant_of(REACTORS)
    orders = (Order("a", "cake", 2 * plant.tasks["filtrate"].produces["cake"]),)
    plain, careful = (
        plan(plant, PlantState(orders=orders, margins=margins), SearchOptions(work_limit=20))
        for margins in (None, WaitMargins({"slurry": 5 * SECOND}, 100))
    )
    assert careful.cost == plain.cost


def test_each_order_has_a_date_and_a_chance_that_goes_by_its_slack():
    rig = Rig(LINE)
    for name, due in ("hopeless", 5), ("tight", 51), ("easy", 900), ("open", None):
        rig.order(name, "bread", due=due)
    orders = {each["id"]: each for each in rig.schedule["orders"]}
    for each in orders.values():
        assert each["completed"] < each["completed_p90"] < each["completed"] + 60
        assert rig.seconds(each["completed_p90_at"]) == pytest.approx(each["completed_p90"])
    chances = [orders[name]["on_time_chance"] for name in ("hopeless", "easy", "open")]
    assert chances == [0, 0.99, None]


def test_slips_are_learned_and_survive_a_restart():
    rig = Rig(COLOURS)
    rig.order("a", "red", due=10)
    name = rig.start("make_red")
    rig.wait(14)
    rig.send("operation_finished", operation=name)
    (slip,) = rig.core.belief.slips
    assert slip == pytest.approx(4 / 13, rel=0.1)
    rig.restart()
    assert rig.core.belief.slips == (slip,)


def test_nine_orders_in_ten_meet_the_date_given_halfway():
    scenario = {
        "seed": 1,
        "until": 4000,
        "arrivals": [
            {"every": 16, "products": ["red", "white"], "due": [20, 90], "weights": [1, 4]}
        ],
        "breakdowns": [{"every": 300, "repair": [5, 30]}],
        "duration_factor": [0.8, 1.3],
    }
    dates = GivenDates()
    replayed(COLOURS + "objective: {makespan: 0, tardiness: 1}", scenario, dates.observe)
    assert len(dates.met) > 200
    assert 0.85 <= fmean(dates.met) <= 0.95
