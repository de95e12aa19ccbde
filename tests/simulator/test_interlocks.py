import pytest

from tests.support.simulated import Simulated

CASES = {
    "there is no unit wok": ([], 0, "boil", "wok"),
    "there is no task fry": ([], 0, "fry", "pan"),
    "bake cannot run on pot": ([], 0, "bake", "pot"),
    "pot is busy": ([("melt", "pot")], 1, "boil", "pot"),
    "cooks is busy": ([("boil", "pot"), ("boil", "pan")], 1, "boil", "oven"),
    "pan holds dough": ([("knead", "pan")], 5, "boil", "pan"),
    "no batch of dough waits for it": ([], 0, "bake", "oven"),
    "no batch of roux waits for it": ([("melt", "pot")], 2, "stir", "pan"),
    "pot is not clean for salty": ([("boil", "pot")], 10, "salt", "pot"),
    "there is no room for syrup": ([("boil", "pot"), ("boil", "pan")], 10, "boil", "pot"),
    "it takes 1 of brine, and there is 0": ([], 0, "season", "pan"),
    "brine has not waited long enough": ([("salt", "pot")], 10.9, "season", "pan"),
    "it would run into the downtime of oven": ([], 86.1, "boil", "oven"),
}


@pytest.mark.parametrize("reason", CASES)
def test_an_impossible_command_is_refused_and_counted_and_changes_nothing(reason):
    earlier, at, task, unit = CASES[reason]
    plant = Simulated()
    for number, run in enumerate(earlier):
        plant.command(f"earlier-{number}", *run)
    plant.until(at).acknowledge()
    before = plant.report()
    plant.command("wrong", task, unit)
    after = plant.report()
    assert plant.refusals() == {"wrong": reason}
    assert (after.commands["impossible"], after.sound) == (1, False)
    assert after.faults == [f"wrong ({task} on {unit}): {reason}"]
    assert (after.stock, after.held) == (before.stock, before.held)
    assert "wrong" not in plant.equipment.runs


@pytest.mark.parametrize("start", [86, 110])
def test_a_run_may_touch_either_end_of_a_downtime(start):
    plant = Simulated().until(start)
    plant.command("boil", "boil", "oven")
    assert plant.times("started") == {"boil": start}


def test_a_changeover_takes_its_time_and_makes_the_unit_fit_for_the_next_family():
    plant = Simulated()
    plant.command("boil", "boil", "pot")
    plant.until(10).clean("clean", "pot", "salty")
    plant.command("salt", "salt", "pot", after=["clean"])
    assert plant.until(50).times("finished") == {"boil": 10, "clean": 14, "salt": 20}
    assert plant.report().changeovers == 1


def test_a_task_without_a_family_leaves_the_units_family_as_it_was():
    plant = Simulated()
    plant.command("boil", "boil", "pot")
    plant.command("melt", "melt", "pot", after=["boil"])
    plant.command("stir", "stir", "pot", after=["melt"])
    plant.command("salt", "salt", "pot", after=["stir"])
    assert plant.until(50).refusals() == {"salt": "pot is not clean for salty"}


def test_a_unit_is_free_from_the_instant_its_batch_moves_on():
    plant = Simulated()
    plant.command("first", "knead", "pan")
    plant.command("second", "knead", "pan", after_start=["bake"])
    plant.command("bake", "bake", "oven", after=["first"])
    assert plant.until(5).times("started") == {"first": 0, "bake": 5, "second": 5}


def test_a_batch_is_taken_only_from_the_unit_that_the_command_names():
    plant = Simulated()
    plant.command("knead", "knead", "pan")
    plant.until(5).command("bake", "bake", "oven", sources={"dough": "pot"})
    assert plant.refusals() == {"bake": "no batch of dough waits for it"}
