"""Outages that are moved or withdrawn, and pools that are partly away."""

import pytest
from pytest import approx

from tests.support.rig import Rig

KILN = """
units: {kiln: {}}
materials: {tiles: {}}
tasks: {fire: {durations: {kiln: 300}, produces: {tiles: 1}}}
"""
WITH_DOWNTIME = KILN.replace("{kiln: {}}", "{kiln: {downtime: [[100, 200], [800, 900]]}}")
PACKING = """
units: {a: {}, b: {}, c: {}, packers: {count: 3}}
materials: {cartons: {}}
tasks: {pack: {durations: {a: 100, b: 100, c: 100}, uses: {packers: 1}, produces: {cartons: 1}}}
"""


def announce(rig, name, since):
    rig.send("unit_down", unit="kiln", outage=name, since=rig.at(since), until=rig.at(since + 100))


def downtime(rig):
    return [rig.seconds(each["since"]) for each in rig.state["downtime"]]


def away(rig):
    return [(each["outage"], each["count"]) for each in rig.state["down"]]


def test_an_outage_is_moved_by_its_id():
    rig = Rig(KILN)
    rig.order("a", "tiles")
    announce(rig, "relining", 100)
    assert rig.promised("a") == 500
    announce(rig, "relining", 800)
    assert (downtime(rig), rig.promised("a")) == ([800], approx(300, abs=1))


@pytest.mark.parametrize("from_file", [False, True])
@pytest.mark.parametrize(("since", "left"), [(None, 800), (100, 800), (805, 100)])
def test_an_outage_is_withdrawn_by_its_time_or_as_the_next(from_file, since, left):
    rig = Rig(WITH_DOWNTIME if from_file else KILN, dispatch=True)
    if not from_file:
        announce(rig, None, 100)
        announce(rig, None, 800)
    rig.order("a", "tiles")
    rig.send("outage_cancelled", unit="kiln", since=since and rig.at(since))
    rig.restart()
    rig.wait(0.2)
    assert (downtime(rig), len(rig.commands())) == ([left], left == 800)
    assert rig.promised("a") == approx(300 if left == 800 else 500, abs=1)


def test_an_outage_is_withdrawn_by_its_id():
    rig = Rig(KILN)
    announce(rig, "relining", 100)
    announce(rig, "inspection", 800)
    rig.send("outage_cancelled", unit="kiln", outage="inspection")
    assert downtime(rig) == [100]
    assert "'inspection'" in rig.refusal("outage_cancelled", unit="kiln", outage="inspection")


def test_downtime_from_the_file_does_not_end_with_unit_up_but_by_withdrawal():
    rig = Rig(WITH_DOWNTIME)
    rig.until(150)
    assert "outage_cancelled" in rig.refusal("unit_up", unit="kiln")
    rig.send("outage_cancelled", unit="kiln", since=rig.at(100))
    assert (rig.state["down"], downtime(rig)) == ([], [800])


def test_absences_add_up_by_id_and_end_one_by_one():
    rig = Rig(PACKING)
    rig.send("operation_started", operation="h", task="pack", unit="a")
    for name in ("ill", "course", "ill"):
        rig.send("unit_down", unit="packers", count=1, outage=name)
    assert sorted(away(rig)) == [("course", 1), ("ill", 1)]
    assert [each.away for each in rig.requests[-1].state.outages["packers"]] == [1, 1]
    assert (rig.state["units"]["packers"]["activity"], rig.state["runs"][0]["paused"]) == (
        "running",
        False,
    )
    rig.send("unit_up", unit="packers", outage="ill")
    assert away(rig) == [("course", 1)]
    rig.send("snapshot", down=[{"unit": "packers", "count": 2}])
    assert away(rig) == [(None, 2)]
    rig.send("unit_up", unit="packers", count=1)
    assert away(rig) == [(None, 1)]


def test_a_command_that_counted_on_who_is_away_is_cancelled():
    rig = Rig(PACKING, dispatch=True)
    rig.order("depot", "cartons", 3)
    rig.tell("unit_down", unit="packers", count=1)
    cancelled = [each["operation"] for each in rig.commands("cancel")]
    assert cancelled == [rig.commands()[2]["operation"]]


def test_the_plan_goes_on_with_the_rest_of_a_pool():
    rig = Rig(PACKING)
    rig.order("depot", "cartons", 6)
    rig.send("unit_down", unit="packers", count=1, until=800)
    assert rig.promised("depot") == approx(300, abs=1)


def test_there_is_a_plan_while_more_is_commanded_than_the_rest_of_a_pool_can_do():
    rig = Rig(PACKING, dispatch=True)
    rig.order("depot", "cartons", 3)
    rig.send("unit_down", unit="packers", count=1)
    assert rig.promised("depot") == approx(200, abs=1)
