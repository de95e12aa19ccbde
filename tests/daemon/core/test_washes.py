"""A unit is clean only on evidence."""

from itertools import permutations

import pytest

from tests.support.rig import CarelessRig, Rig

FILLER = """
units: {filler: {changeovers: {nut: {plain: 45}, seed: {plain: 20}, plain: {nut: 5}}}}
materials: {nut_jar: {}, plain_jar: {}, nut_paste: {storage: same_unit}}
tasks:
  fill_nut: {durations: {filler: 30}, family: nut, produces: {nut_jar: 1}}
  grind: {durations: {filler: 5}, family: nut, produces: {nut_paste: 1}}
  empty: {durations: {filler: 5}, consumes: {nut_paste: 1}}
  fill_plain: {durations: {filler: 30}, family: plain, produces: {plain_jar: 1}}
  inspect: {durations: {filler: 1}}
"""
WASH = {"operation": "wash", "family": "plain", "unit": "filler"}


def by_hand(rig, task, name="hand", **fields):
    rig.send("operation_started", operation=name, task=task, unit="filler", **fields)
    rig.send("operation_finished", operation=name, **fields)


def after_nut(kind=Rig, **policy):
    rig = kind(FILLER, **policy)
    by_hand(rig, "fill_nut")
    return rig


def family(rig):
    rig.wait(0.2)
    filler = rig.state["units"]["filler"]
    return "unknown" if filler["family_unknown"] else filler["family"]


def fails(rig):
    rig.send("operation_started", **WASH)
    rig.send("operation_failed", operation="wash")


def is_missing_from_a_snapshot(rig):
    rig.send("operation_started", **WASH)
    rig.send("snapshot", runs=[])


def is_missing_from_a_whole_snapshot(rig):
    rig.send("operation_started", **WASH)
    rig.send("snapshot", runs=[], stocks={})


def is_cut_short_by_a_run(rig):
    rig.send("operation_started", **WASH)
    by_hand(rig, "inspect", "look")


def is_heard_of_after_a_snapshot(rig):
    rig.until(9)
    rig.send("snapshot", runs=[], stocks={})
    rig.send("operation_started", **WASH, time=rig.at(5))


def loses_its_family(rig):
    rig.restart(
        FILLER.replace(" nut:", " tree:").replace("{nut:", "{tree:").replace("nut,", "tree,")
    )


def has_its_task_moved_to_another_family(rig):
    rig.restart(FILLER.replace("30}, family: nut", "30}, family: seed"))


def is_not_known_to_the_plant(rig):
    rig.send("snapshot", families={"filler": None})


DOUBTS = [
    fails,
    is_missing_from_a_snapshot,
    is_missing_from_a_whole_snapshot,
    is_cut_short_by_a_run,
    is_heard_of_after_a_snapshot,
    loses_its_family,
    has_its_task_moved_to_another_family,
    is_not_known_to_the_plant,
]


@pytest.mark.parametrize("doubt", DOUBTS)
def test_nothing_is_started_on_a_unit_whose_family_is_in_doubt(doubt):
    rig = after_nut(CarelessRig, dispatch=True)
    doubt(rig)
    assert family(rig) == "unknown"
    rig.restart()
    rig.order("a", "plain_jar")
    rig.wait(2)
    assert rig.requests[-1].state.residues["filler"].family is None
    assert family(rig) == "unknown"
    assert (len(rig.planned()), rig.commands()) == (1, [])


@pytest.mark.parametrize("doubt", DOUBTS)
def test_after_an_unknown_family_the_longest_changeover_is_planned(doubt):
    rig = after_nut()
    doubt(rig)
    rig.order("a", "plain_jar")
    (wash,) = rig.schedule["changeovers"]
    assert wash["end"] - wash["start"] == pytest.approx(45)


def test_a_run_armed_behind_a_wash_is_cancelled_when_nobody_saw_the_wash_end():
    rig = after_nut(CarelessRig, dispatch=True, command_lead=2)
    rig.order("a", "plain_jar")
    rig.send("operation_started", operation=rig.commands("clean")[0]["operation"])
    rig.wait(44)
    (armed,) = rig.commands()
    rig.send("snapshot", runs=[])
    assert [each["operation"] for each in rig.commands("cancel")] == [armed["operation"]]


@pytest.mark.parametrize("doubt", [is_missing_from_a_whole_snapshot, is_cut_short_by_a_run])
def test_the_late_end_of_a_wash_is_evidence(doubt):
    rig = after_nut()
    doubt(rig)
    rig.send("operation_finished", operation="wash")
    assert family(rig) == "plain"


def test_a_wash_for_a_family_that_is_then_renamed_cleans_for_nothing():
    rig = after_nut()
    rig.send("operation_started", **WASH)
    rig.restart(FILLER.replace("plain:", "bare:").replace("family: plain", "family: bare"))
    rig.send("operation_finished", operation="wash")
    assert family(rig) == "unknown"


@pytest.mark.parametrize("name", ["Nut", "praline"])
def test_a_snapshot_with_an_unknown_family_is_rejected_and_the_wash_stays(name):
    rig = after_nut()
    rig.order("a", "plain_jar")
    assert f"family '{name}'" in rig.refusal("snapshot", runs=[], families={"filler": name})
    assert [round(each["end"] - each["start"]) for each in rig.schedule["changeovers"]] == [45]


def test_the_last_run_decides_in_whichever_order_the_events_come():
    for order in permutations(range(4)):
        rig = Rig(FILLER)
        rig.until(100)
        events = [
            ("operation_started", WASH, 1),
            ("operation_finished", {"operation": "wash"}, 50),
            ("operation_started", {"operation": "n", "task": "fill_nut", "unit": "filler"}, 51),
            ("operation_started", {"operation": "i", "task": "inspect", "unit": "filler"}, 90),
        ]
        for kind, fields, at in (events[index] for index in order):
            rig.send(kind, **fields, time=rig.at(at))
        assert family(rig) == "nut", order


def test_a_run_heard_of_after_a_snapshot_without_families_still_leaves_its_family():
    rig = Rig(FILLER)
    rig.until(100)
    rig.send("snapshot", runs=[], stocks={"nut_jar": 1})
    by_hand(rig, "fill_nut", time=rig.at(10))
    assert (family(rig), rig.state["stocks"]["nut_jar"]) == ("nut", 1)


def test_a_snapshot_s_runs_and_batches_tell_the_family():
    holding, running = Rig(FILLER), Rig(FILLER)
    holding.send("snapshot", held={"filler": "nut_paste"})
    run = {"operation": "n", "task": "fill_nut", "unit": "filler"}
    running.send("snapshot", runs=[run], families={"filler": "plain"})
    assert family(holding) == family(running) == "nut"


def test_an_old_end_under_the_same_id_does_not_finish_a_new_wash():
    rig = after_nut()
    rig.send("operation_finished", operation="wash")
    rig.wait(3600)
    rig.send("operation_started", **WASH)
    assert (family(rig), rig.state["units"]["filler"]["activity"]) == ("nut", "cleaning")
