"""Washes, cleaning sets, transfers, pools, stores and shelf lives, as believed and commanded."""

import pytest

from daemon.core.plant_change import UnsafePlantChange
from tests.support.rig import Rig

WASHED = """
units:
  cip: {}
  a: {wash: {every: 2, time: 5, uses: {cip: 1}}}
  b: {family: old, default_changeover: {time: 7, uses: {cip: 1}}}
materials: {x: {}, y: {}}
tasks:
  make_x: {durations: {a: 10}, produces: {x: 1}, family: x}
  make_y: {durations: {b: 10}, produces: {y: 1}, family: y}
"""
PIPED = """
units: {vat: {}, filler: {}}
materials: {curd: {storage: unit, transfer_time: 4}, pots: {}}
tasks:
  ferment: {durations: {vat: 10}, produces: {curd: 1}}
  fill: {durations: {filler: 5}, consumes: {curd: 1}, produces: {pots: 1}}
"""
NO_TANK = PIPED.replace("storage: unit, transfer_time: 4", "capacity: 0, room: at_end")
FARM = """
stores: {farm: {tanks: 1, capacity: 5}}
units: {bay: {count: 2}}
materials: {whole: {store: farm, shelf_life: 30}, skimmed: {store: farm}}
tasks:
  make_whole: {durations: {bay: 10}, produces: {whole: 1}}
  make_skimmed: {durations: {bay: 10}, produces: {skimmed: 1}}
"""


def after_two_runs():
    rig = Rig(WASHED, dispatch=True)
    rig.order("x", "x", 3)
    rig.make("make_x")
    rig.make("make_x")
    return rig


def test_a_wash_is_commanded_after_so_many_runs_and_the_count_outlasts_a_restart():
    rig = after_two_runs()
    rig.restart()
    rig.wait(1)
    (wash,) = rig.commands("clean")
    assert (wash["wash"], rig.state["units"]["a"]["runs_since_cleaning"]) == (True, 2)
    rig.send("operation_started", operation=wash["operation"], unit="a", family="x")
    assert (rig.state["runs"][0]["wash"], rig.state["units"]["cip"]["in_use"]) == (True, 1)
    rig.wait(4.9)
    rig.send("operation_finished", operation=wash["operation"])
    unit = rig.state["units"]["a"]
    assert (unit["runs_since_cleaning"], unit["family"], len(rig.commands())) == (0, "x", 3)


def test_a_wash_that_fails_is_done_again():
    rig = after_two_runs()
    (wash,) = rig.commands("clean")
    rig.send("operation_failed", operation=wash["operation"])
    assert rig.state["units"]["a"]["runs_since_cleaning"] == 2
    assert [command["wash"] for command in rig.commands("clean")] == [True, True]


def test_a_snapshot_sets_the_count_and_a_family_alone_does_not():
    rig = after_two_runs()
    rig.send("snapshot", families={"a": None})
    assert rig.state["units"]["a"]["runs_since_cleaning"] == 2
    rig.send("snapshot", runs_since_cleaning={"a": 1})
    assert rig.state["units"]["a"]["runs_since_cleaning"] == 1


def test_a_cleaning_waits_for_the_cleaning_set_however_long_that_takes():
    rig = Rig(WASHED, dispatch=True)
    rig.send("operation_started", operation="by-hand", unit="a", wash=True)
    rig.order("y", "y")
    assert rig.schedule["changeovers"][-1]["start"] == pytest.approx(5.1)
    rig.until(20)
    assert rig.commands("clean") == []
    rig.send("operation_finished", operation="by-hand")
    assert [(c["unit"], c["family"]) for c in rig.commands("clean")] == [("b", "y")]
    assert "has no periodic wash" in rig.refusal(
        "operation_started", operation="other", unit="b", wash=True
    )


def test_a_transfer_lengthens_the_run_and_keeps_its_source():
    rig = Rig(PIPED, dispatch=True)
    rig.order("p", "pots", 2)
    rig.make("ferment")
    began = rig.now / 1e6
    rig.start("fill")
    assert rig.seconds(rig.state["runs"][0]["expected_end"]) == pytest.approx(began + 9)
    assert rig.state["units"]["vat"]["activity"] == "holding"
    rig.until(began + 4)
    again = [command for command in rig.commands() if command["task"] == "ferment"][1]
    assert rig.seconds(again["not_before"]) == pytest.approx(began + 4)


def test_a_pool_runs_several_at_once_and_a_snapshot_may_say_so():
    rig = Rig(FARM, dispatch=True)
    rig.order("w", "whole", 3)
    names = [rig.start("make_whole"), rig.start("make_whole")]
    runs = [{"operation": name, "task": "make_whole", "unit": "bay"} for name in (*names, "third")]
    rig.send("snapshot", runs=runs[:2])
    assert (rig.state["units"]["bay"]["in_use"], len(rig.commands())) == (2, 2)
    assert "more than 2 runs" in rig.refusal("snapshot", runs=runs)


def test_an_expired_lot_is_passed_over_and_keeps_its_room_until_it_is_scrapped():
    rig = Rig(FARM, dispatch=True)
    rig.send("material_received", material="whole", quantity=2)
    rig.until(31)
    (notice,) = rig.notices("lot_expired")
    assert (notice["material"], notice["quantity"]) == ("whole", 2)
    rig.order("s", "skimmed")
    rig.order("w", "whole")
    assert (rig.completed, [c["task"] for c in rig.commands()]) == ([], ["make_whole"])
    rig.make("make_whole")
    assert (rig.completed, rig.state["expired"]) == (["w"], {"whole": 2})
    rig.send("batch_scrapped", material="whole", quantity=2)
    assert (rig.state["expired"], rig.commands()[-1]["task"]) == ({}, "make_skimmed")


@pytest.mark.parametrize(
    ("plant", "change", "start", "complaint"),
    [
        (FARM, ("capacity: 5", "capacity: 0.5"), {"task": "make_whole", "unit": "bay"}, "farm"),
        (FARM, ("10},", "10}, sizes: [1, 2],"), {"task": "make_whole", "unit": "bay"}, "sizes"),
        (
            WASHED,
            ("wash: {every: 2, time: 5, uses: {cip: 1}}", ""),
            {"unit": "a", "wash": 1},
            "wash",
        ),
    ],
)
def test_a_plant_file_that_no_longer_fits_the_work_is_refused(plant, change, start, complaint):
    rig = Rig(plant)
    rig.send("operation_started", operation="by-hand", **start)
    with pytest.raises(UnsafePlantChange, match=complaint):
        rig.restart(plant.replace(*change))


def test_a_lot_is_not_made_so_early_that_it_expires_at_the_instant_it_is_needed():
    rig = Rig(FARM, dispatch=True)
    rig.order("w", "whole", not_before=rig.at(100))
    rig.until(61)
    (command,) = rig.commands()
    assert 60 < rig.seconds(command["not_before"]) < 61


def test_a_batch_that_expires_in_its_unit_is_not_used_and_blocks_only_that_unit():
    rig = Rig(PIPED.replace("transfer_time: 4", "shelf_life: 5"), dispatch=True)
    rig.send("unit_down", unit="filler", until=20)
    rig.send("snapshot", held=[{"unit": "vat", "material": "curd"}])
    rig.order("p", "pots")
    rig.until(40)
    assert (rig.commands(), len(rig.notices("lot_expired"))) == ([], 1)
    assert [each["order"] for each in rig.schedule["blocked"]] == ["p"]
    rig.send("batch_scrapped", material="curd")
    assert [command["task"] for command in rig.commands()] == ["ferment"]


def test_a_run_without_room_keeps_its_unit_until_its_taker_can_start():
    rig = Rig(NO_TANK, dispatch=True)
    rig.order("p", "pots", 2)
    maker = rig.start("ferment")
    (taker,) = [command for command in rig.commands() if command["task"] == "fill"]
    assert taker["after"] == [maker]
    rig.send("unit_down", unit="filler", until=rig.at(50))
    rig.send("operation_refused", operation=taker["operation"])
    rig.wait(1)
    first, second = rig.planned("ferment")
    assert (first["end"], rig.planned("fill")[0]["start"], second["start"]) == (50, 50, 50)


def test_a_run_for_which_nothing_makes_room_is_stalled_until_something_does():
    rig = Rig(NO_TANK, dispatch=True)
    rig.send("operation_started", operation="by-hand", task="ferment", unit="vat")
    rig.send("unit_down", unit="filler")
    rig.wait(1)
    assert rig.planned() == []
    rig.send("unit_up", unit="filler")
    rig.order("p", "pots")
    assert [(c["task"], c["after"]) for c in rig.commands()] == [("fill", ["by-hand"])]


def test_a_commanded_run_that_loses_its_taker_leaves_a_plan():
    rig = Rig(NO_TANK, dispatch=True)
    rig.order("p", "pots")
    rig.send("unit_down", unit="filler", until=rig.at(50))
    (cancel,) = rig.commands("cancel")
    ack = rig.send("operation_refused", operation=cancel["operation"])
    assert rig.schedule["as_of"] >= ack.seq
    assert rig.planned("fill")[0]["start"] == 50
