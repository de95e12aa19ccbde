"""The estimator, on seeded runs of a plant with six units and five tasks."""

from itertools import product
from random import Random

import pytest

from daemon.core.belief.durations import KEPT_PER_UNIT
from daemon.core.belief.records import Timing
from daemon.core.learning.estimator import Estimate, Estimator

UNITS = [f"u{n}" for n in range(6)]
TASKS = [f"t{n}" for n in range(5)]
PAIRS = list(product(TASKS, UNITS))
SEEDS = pytest.mark.parametrize("seed", range(8))


def runs(chance, count, truth=lambda task, unit: 1.0, spread=0.04):
    pairs = chance.choices(PAIRS, k=count)
    return [(*pair, truth(*pair) * chance.gauss(1, spread)) for pair in pairs]


def estimates(finished):
    timings = {
        unit: tuple(Timing(t, ratio) for t, u, ratio in finished if u == unit)[-KEPT_PER_UNIT:]
        for unit in {unit for _, unit, _ in finished}
    }
    estimator = Estimator(timings)
    return {pair: estimator.estimate(*pair) for pair in PAIRS}


def worst_error(found, truth):
    return max(abs(each.factor / truth(*pair) - 1) for pair, each in found.items())


@SEEDS
def test_without_deviation_every_estimate_is_exactly_the_file_s(seed):
    assert set(estimates([]).values()) == {Estimate(1, 0, 0)}
    found = estimates(runs(Random(seed), 10 * seed, spread=0))
    assert {each[:2] for each in found.values()} == {(1, 0)}
    assert sum(each.runs for each in found.values()) == 10 * seed


@SEEDS
def test_a_slow_plant_is_known_after_a_handful_of_runs_also_where_nothing_has_run(seed):
    chance = Random(seed)
    found = estimates(
        [(*pair, chance.uniform(1.15, 1.3)) for pair in zip(TASKS, UNITS[1:], strict=True)]
    )
    assert all(1.12 < each.factor < 1.3 for each in found.values())


@SEEDS
@pytest.mark.parametrize("slow", ["u2", "t3"])
def test_one_slow_unit_or_task_is_found_and_slows_no_other(seed, slow):
    def truth(*pair):
        return 1.5 if slow in pair else 1.0

    assert worst_error(estimates(runs(Random(seed), 150, truth)), truth) < 0.08


@pytest.mark.parametrize("slow", ["u2", "t3", ("t3", "u2")])
def test_what_is_slow_says_nothing_of_the_rest_even_if_nothing_else_has_run(slow):
    ran = [pair for pair in PAIRS if slow in (*pair, pair)]
    found = estimates([(*pair, 1.5) for pair in ran * 30])
    assert {pair: each.factor for pair, each in found.items()} == {
        pair: 1.5 if pair in ran else 1 for pair in PAIRS
    }


@SEEDS
@pytest.mark.parametrize("wild", [0.1, 10])
def test_one_wild_run_moves_nothing(seed, wild):
    chance = Random(seed)
    for count in (0, 1, 2, 5, 60):
        found = estimates([*runs(chance, count, spread=0), (*chance.choice(PAIRS), wild)])
        assert {each[:2] for each in found.values()} == {(1, 0)}
    noisy = runs(chance, 100)
    before, after = estimates(noisy), estimates([*noisy, (*chance.choice(PAIRS), wild)])
    assert worst_error(after, lambda *pair: before[pair].factor) < 0.04
    assert max(each.spread for each in after.values()) < 0.1


@SEEDS
def test_factor_and_spread_converge_for_each_pair(seed):
    chance = Random(seed)
    truths = {pair: chance.uniform(0.7, 1.6) for pair in PAIRS}
    found = estimates(runs(chance, 700, lambda *pair: truths[pair]))
    assert worst_error(found, lambda *pair: truths[pair]) < 0.05
    assert all(0.02 < each.spread / truths[pair] < 0.065 for pair, each in found.items())


@SEEDS
def test_a_steady_unit_and_an_erratic_one_each_get_their_own_spread(seed):
    chance = Random(seed)
    erratic = [(task, "u0", chance.gauss(1, 0.2)) for task in TASKS * 12]
    found = estimates([run for run in runs(chance, 300, spread=0.02) if run[1] != "u0"] + erratic)
    assert all((each.spread > 0.06) == (unit == "u0") for (_, unit), each in found.items())


@SEEDS
def test_a_drift_is_followed(seed):
    chance = Random(seed)
    found = estimates(runs(chance, 3000) + runs(chance, 600, lambda *_: 1.3))
    assert worst_error(found, lambda *_: 1.3) < 0.06
