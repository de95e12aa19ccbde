from daemon.charts import Outage, Work, history_chart
from daemon.charts.groups import task_groups
from planner.io import load_plant, plant_from_mapping
from planner.model.quantities import FOREVER
from tests.support.monitors import KITCHEN, MINUTE
from tests.support.processes import ROOT, THREE_STAGE

PLANT = plant_from_mapping(KITCHEN)


def run(task, unit, start, end, **more):
    return Work(f"{task}-{start}", unit, start * MINUTE, end * MINUTE, task=task, **more)


def bars(chart, kind):
    return [(bar["unit"], bar["start"], bar["end"]) for bar in chart["bars"] if bar["kind"] == kind]


def test_a_batch_is_held_until_the_run_that_takes_it_from_that_unit():
    work = [
        run("cook", "kettle", 0, 20),
        run("cook", "spare", 5, 25),
        run("cool", "filler", 25, 35, sources={"hot": "spare"}),
        run("cool", "filler", 35, 45, sources={"hot": "kettle"}),
    ]
    assert bars(history_chart(PLANT, work=work), "held") == [("kettle", 20, 35)]


def test_a_run_that_names_no_source_takes_the_oldest_batch():
    work = [
        run("cook", "kettle", 0, 20),
        run("cook", "spare", 5, 25),
        run("cool", "filler", 30, 40),
    ]
    assert bars(history_chart(PLANT, work=work), "held") == [
        ("kettle", 20, 30),
        ("spare", 25, None),
    ]


def test_a_failed_run_leaves_no_batch():
    work = [run("cook", "kettle", 0, 20, failed=True)]
    assert bars(history_chart(PLANT, work=work), "held") == []


def test_runs_that_share_a_pool_lie_side_by_side_and_lanes_are_used_again():
    work = [
        run("cook", "kettle", 0, 20),
        run("cook", "spare", 5, 25),
        run("cook", "kettle", 20, 40),
    ]
    chart = history_chart(PLANT, work=work)
    assert [bar["lane"] for bar in chart["bars"] if bar["unit"] == "crew"] == [0, 1, 0]
    assert {"unit": "crew", "lanes": 2} in chart["rows"]


def test_downtime_comes_from_the_file_and_from_outages_with_or_without_an_end():
    chart = history_chart(PLANT, work=[], outages=[Outage("spare", MINUTE, FOREVER)])
    assert bars(chart, "downtime") == [("spare", 1, None), ("filler", 150, 160)]


def test_work_from_before_the_plant_file_changed_does_not_break_the_chart():
    work = [run("retired task", "kettle", 0, 1), run("cool", "retired unit", 0, 1)]
    assert bars(history_chart(PLANT, work=work), "run") == [("kettle", 0, 1)]


def test_tasks_share_the_colour_of_the_product_they_lead_to():
    groups = task_groups(load_plant(THREE_STAGE))
    assert [groups[task]["name"] for task in ["fill_A", "ship_X", "fill_C"]] == ["X", "X", "X, Y"]


def test_a_plant_with_one_product_is_coloured_by_task():
    assert len({group["colour"]["hue"] for group in task_groups(PLANT).values()}) == len(
        PLANT.tasks
    )


def test_a_family_named_for_a_colour_gets_that_colour_and_no_other_does():
    families = {"cook": "plain", "cool": "Red", "fill": "blue"}
    tasks = {name: task | {"family": families[name]} for name, task in KITCHEN["tasks"].items()}
    groups = task_groups(plant_from_mapping(KITCHEN | {"tasks": tasks}))
    assert [group["colour"]["hue"] for group in groups.values()] == [28, 355, 212]


def test_a_step_without_a_family_takes_the_colour_of_the_steps_around_it():
    groups = task_groups(load_plant(ROOT / "config" / "starter" / "plant.yaml"))
    assert [groups[task]["name"] for task in ["cool_tomato", "cool_chili"]] == ["tomato", "chili"]
