import json

import pytest

from daemon.core.core import Core
from daemon.core.plant_change import UnsafePlantChange
from daemon.core.recovery import StoredStateError, dump, recorded_event, recover
from tests.support.rig import LINE, REACTORS, Rig, three_stage


def busy(**policy):
    rig = Rig(**policy)
    rig.order("a", "bread", 2, due=90)
    rig.make("mix")
    rig.start("bake")
    rig.send("unit_down", unit="mixer", until=30)
    rig.send("receipt_expected", material="flour", quantity=1, at=50)
    return rig


def test_any_snapshot_and_the_records_after_it_add_up_to_the_same_belief():
    records = busy(dispatch=True).records
    whole = dump(recover(None, records))
    for cut in range(1, len(records) + 1):
        assert dump(recover(dump(recover(None, records[:cut])), records[cut:])) == whole


def test_a_restart_keeps_the_state_and_the_version_rises():
    rig = busy()
    before, version = rig.state, rig.schedule["version"]
    rig.restart()
    rig.wait(0.2)
    for part in ("stocks", "runs", "down", "receipts", "units"):
        assert rig.state[part] == before[part]
    assert rig.schedule["version"] > version


def test_the_file_s_orders_and_stock_are_taken_on_the_first_start_only():
    rig = Rig(LINE + "orders: [{id: a, product: flour, quantity: 3}]")
    rig.restart()
    rig.wait(1)
    assert (rig.state["stocks"]["flour"], rig.state["orders_completed"]) == (7, 1)


def test_a_crash_after_any_record_commands_no_work_twice():
    whole = Rig(three_stage(), dispatch=True)
    wanted = sorted(command["task"] for command in whole.commands())
    for cut in range(1, len(whole.records) + 1):
        rig = Rig(three_stage(), dispatch=True)
        rig.records, rig.messages = whole.records[:cut], []
        stored = set(recover(None, rig.records).commands)
        rig.restart()
        rig.wait(0.2)
        assert stored <= {command["operation"] for command in rig.commands()}
        assert sorted(command["task"] for command in rig.commands()) == wanted


def test_a_completion_is_announced_again_until_the_broker_has_it():
    rig = Rig()
    rig.order("a", "flour")
    rig.restart()
    assert rig.completed == ["a", "a"]
    rig.carry_out(rig.core.delivered("a", rig.now))
    rig.restart()
    assert rig.completed == ["a", "a"]


def test_a_daemon_that_now_only_advises_sends_nothing_but_allows_for_what_it_commanded():
    rig = Rig(dispatch=True)
    rig.order("a", "bread")
    rig.messages.clear()
    rig.restart(dispatch=False)
    rig.wait(3)
    assert rig.published("commands") == []
    assert rig.planned("mix")[0]["id"] in {each["operation"] for each in rig.state["commanded"]}


def test_recorded_events_lead_to_the_same_plant_again():
    first, second = busy(), Rig()
    for record in first.records:
        if payload := recorded_event(record):
            second.until(record.at / 1e6)
            assert second.post(payload).status == "accepted"
    second.wait(0.1)
    for part in ("stocks", "runs", "down", "receipts"):
        assert second.state[part] == first.state[part]


def test_a_newer_format_is_refused_by_name():
    rig = Rig()
    with pytest.raises(StoredStateError, match="format 2"):
        recover(json.dumps({"format": 2}).encode(), [])
    with pytest.raises(StoredStateError, match="format 2"):
        recover(None, [rig.records[0]._replace(payload=b'{"format": 2}')])


def test_damage_is_named():
    records = busy().records
    with pytest.raises(StoredStateError, match="snapshot is damaged"):
        recover(b'{"format": 1, "led', [])
    with pytest.raises(StoredStateError, match="lacks records 3 to 3"):
        recover(None, records[:2] + records[3:])
    with pytest.raises(StoredStateError, match="record 2 is damaged"):
        recover(None, [records[0], records[1]._replace(payload=b"{}")])


def test_other_durations_and_new_units_and_products_are_taken():
    rig = busy()
    changed = (
        LINE.replace("oven: {}", "oven: {}, spare: {}")
        .replace("{mixer: 10}", "{mixer: 4, spare: 5}")
        .replace("bread: {}", "bread: {}, salt: {initial: 2}")
    )
    rig.restart(changed)
    rig.order("b", "salt")
    assert rig.planned("mix")[0]["unit"] == "spare"
    assert (rig.completed, rig.state["stocks"]["flour"]) == (["b"], 9)
    rig.tell("unit_up", unit="spare")
    assert dump(recover(None, rig.records)) == dump(rig.core.belief)


def test_what_nothing_depends_on_may_be_removed():
    rig = Rig(REACTORS)
    rig.order("a", "cake")
    rig.make("react")
    rig.send("unit_down", unit="R2")
    rig.restart(REACTORS.replace(" R2: {},", "").replace(", R2: 24", ""))
    rig.wait(0.1)
    rig.make("filtrate")
    assert rig.completed == ["a"]


@pytest.mark.parametrize(
    ("old", "new", "difference"),
    [
        ("oven", "kiln", "unit 'oven' is gone"),
        ("bake", "roast", "task 'bake' is gone"),
        ("bread", "loaf", "material 'bread' is gone, but it is ordered by 'a'"),
        ("{bread: 1}", "{bread: 2}", "what task 'bake' produces has changed"),
        ("initial: 10", "capacity: 5", "capacity of 'flour' is 5, but it holds or awaits 9"),
        ("capacity: 2", "storage: unit", "storage of 'dough' was tank and is unit"),
        ("units:", "time_unit: 1h\nunits:", "time_unit was 1s and is 1h"),
    ],
)
def test_an_unsafe_change_is_refused_with_the_difference_named(old, new, difference):
    rig = busy()
    with pytest.raises(UnsafePlantChange, match=difference):
        rig.restart(LINE.replace(old, new))


def test_a_refused_change_stores_nothing():
    rig = busy()
    belief = recover(None, rig.records)
    stored = dump(belief)
    with pytest.raises(UnsafePlantChange):
        Core(three_stage(), rig.policy, belief)
    assert dump(belief) == stored
