import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from daemon.core.recovery import dump, recover
from daemon.protocol.events import EVENT_MODELS
from tests.support.rig import COLOURS, REACTORS, Rig

MIXED = """
units: {R1: {changeovers: {x: {y: 2}}}, R2: {}, crew: {count: 2}}
materials:
  feed: {initial: 5, min_wait: 1}
  mid: {storage: unit, max_wait: 5}
  out: {capacity: 3}
  waste: {max_wait: 9}
tasks:
  make: {durations: {R1: 3, R2: 4}, uses: {crew: 1}, consumes: {feed: 1}, produces: {mid: 1}, family: x}
  finish: {durations: {R1: 2, R2: 2}, consumes: {mid: 1}, produces: {out: 1, waste: 1}, family: y}
  dump: {durations: {R2: 0}, consumes: {waste: 1}}
orders: [{id: a, product: out, quantity: 2}]
"""  # noqa: E501
ORDER = {"order": "b", "product": "cake", "quantity": 1}
RUN = {"operation": "h", "task": "react", "unit": "R1"}


def belief(rig):
    stored = json.loads(dump(rig.core.belief))["ledger"]
    return {key: value for key, value in stored.items() if key not in ("seq", "now")}


@pytest.mark.parametrize(
    ("kind", "fields", "reason"),
    [
        ("order_placed", ORDER | {"product": "cakes"}, "did you mean 'cake'?"),
        ("order_placed", ORDER | {"product": "slurry"}, "waits in a unit"),
        ("order_placed", ORDER | {"quantity": 0}, "more than 0"),
        ("order_placed", ORDER | {"quantity": 1e6}, "batches for one order"),
        ("order_placed", ORDER | {"order": "a"}, "already open"),
        ("order_placed", ORDER | {"due": "9000-01-01T00:00Z"}, "due: 9000-01-01 is further"),
        ("order_changed", ORDER, "unknown order 'b'"),
        ("order_cancelled", {"order": "b"}, "unknown order 'b'"),
        ("operation_started", RUN | {"task": "boil"}, "unknown task 'boil'"),
        ("operation_started", RUN | {"unit": "filter"}, "only on R1, R2"),
        ("operation_started", {"operation": "h", "unit": "R1"}, "needs a task or a family"),
        ("operation_started", RUN | {"from": {"cake": "R2"}}, "unknown input 'cake'"),
        ("operation_finished", {"operation": "h", "produced": {"gold": 1}}, "'gold'"),
        ("unit_down", {"unit": "R3"}, "unknown unit 'R3'"),
        ("unit_down", {"unit": "R1", "since": 9, "until": 5}, "until: is earlier than since"),
        ("stock_counted", {"material": "slurry", "quantity": 1}, "no stock in a tank"),
        ("batch_scrapped", {"material": "cake"}, "quantity: is missing"),
        ("batch_scrapped", {"material": "slurry", "unit": "filter"}, "never waits in 'filter'"),
        ("snapshot", {"levels": {}}, "at least one of"),
        ("snapshot", {"runs": [RUN], "held": {"R1": "slurry"}}, "more than one run or batch"),
    ],
)
def test_an_event_that_cannot_be_true_is_rejected_and_changes_nothing(kind, fields, reason):
    rig = Rig(REACTORS)
    rig.order("a", "cake")
    before = belief(rig)
    ack = rig.tell(kind, **fields)
    rig.wait(1)
    assert (ack.id, ack.status) == ("e2", "rejected")
    assert reason in ack.reason
    assert belief(rig) == before


def test_a_rejected_event_may_be_corrected_under_the_same_id():
    rig = Rig(REACTORS)
    assert rig.tell("order_placed", id="x", **ORDER | {"quantity": -1}).status == "rejected"
    assert rig.tell("order_placed", id="x", **ORDER).status == "accepted"


def test_the_id_of_a_completed_order_is_not_taken_again():
    rig = Rig()
    rig.order("a", "flour")
    assert "completed" in rig.tell("order_placed", order="a", product="flour", quantity=1).reason


def test_open_orders_are_limited_in_number_and_in_batches():
    few, large = Rig(COLOURS, max_open_orders=2), Rig(COLOURS)
    acks = [few.tell("order_placed", order=n, product="red", quantity=1) for n in range(3)]
    assert [ack.status for ack in acks] == ["accepted", "accepted", "rejected"]
    acks = [large.tell("order_placed", order=n, product="red", quantity=1e4) for n in range(11)]
    assert [ack.status for ack in acks] == ["accepted"] * 10 + ["rejected"]


def test_an_event_turned_away_is_to_be_sent_again_and_stores_nothing():
    rig = Rig()
    step = rig.core.turn_away(b'{"id": 5, "type": "unit_up"}', "too many", rig.now)
    assert (step.ack.id, step.ack.status, step.ack.retry, step.records) == (
        "5",
        "rejected",
        True,
        [],
    )


KEYS = {
    f.alias or name for model in EVENT_MODELS.values() for name, f in model.model_fields.items()
}
WORDS = ["a", "b", "R1", "R2", "crew", "feed", "mid", "out", "waste", "make", "finish", "x", "y"]
TIMES = ["2030-01-01T00:00:03Z", "0001-01-01T00:00+14:00", "9999-12-31T23:59-12:00", "5s", "9w"]
ANYTHING = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text(st.characters(), max_size=8)
    | st.sampled_from([*WORDS, *TIMES, 0, 1, 2, "\ud800"]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from([*sorted(KEYS), *WORDS, "\ud800"]), inner, max_size=3)
    ),
    max_leaves=6,
)
UNIT, AMOUNT = st.sampled_from(["R1", "R2"]), st.sampled_from([0, 0.5, 1, 4])
TANK, SOON = st.sampled_from(["feed", "out", "waste"]), st.integers(0, 20)
JOB = {
    "operation": st.sampled_from("pqr"),
    "task": st.sampled_from(["make", "finish"]),
    "unit": UNIT,
}
PLAUSIBLE = st.fixed_dictionaries(
    {
        "type": st.sampled_from(sorted(EVENT_MODELS)),
        **JOB,
        **{"order": st.sampled_from("abc"), "product": TANK, "material": TANK | st.just("mid")},
        **{"quantity": AMOUNT, "expected_end": SOON},
    },
    optional={
        **{"due": SOON, "until": SOON, "since": SOON, "at": SOON, "source_seq": SOON},
        "time": SOON.map(lambda second: f"2030-01-01T00:00:{second:02}Z"),
        "from": st.fixed_dictionaries({"mid": UNIT}),
        "produced": st.dictionaries(st.sampled_from(["mid", "out"]), AMOUNT),
        "stocks": st.dictionaries(TANK, AMOUNT),
        "runs": st.lists(st.fixed_dictionaries(JOB), max_size=2),
        "held": st.dictionaries(UNIT, st.just("mid")),
        "down": st.lists(UNIT | st.just("crew"), max_size=1),
    },
)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(PLAUSIBLE, st.dictionaries(st.sampled_from(sorted(KEYS)), ANYTHING, max_size=3), st.binary())
def test_any_payload_is_answered_and_leaves_a_journal_that_can_be_read(event, damage, noise):
    rig = Rig(MIXED, dispatch=True)
    for payload in (noise, json.dumps(event | damage).encode()):
        ack = rig.post(payload)
        assert (ack.status == "rejected") == bool(ack.reason)
        assert json.loads(ack.encode())["seq"] == ack.seq
    assert dump(recover(None, rig.records)) == dump(rig.core.belief)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.tuples(PLAUSIBLE, st.sampled_from([0, 0.1, 2])), min_size=4, max_size=12),
    st.booleans(),
)
def test_there_is_a_plan_after_any_run_of_events_however_they_contradict(events, dispatch):
    rig = Rig(MIXED, dispatch=dispatch)
    last = 0
    for event, pause in events:
        ack = rig.post(json.dumps(event).encode())
        last = ack.seq if ack.status == "accepted" else last
        rig.wait(pause)
    rig.wait(0.5)
    assert rig.schedule["as_of"] >= last
    rig.carry_out(rig.core.set_clock(rig.clock, rig.now))
    assert dump(recover(None, rig.records)) == dump(rig.core.belief)
