"""What holds of the belief for any stream of events, against a plain account kept by the test."""

from hypothesis import given, settings
from hypothesis import strategies as st

from daemon.core.recovery import dump, recover
from tests.support.rig import CarelessRig

PLANT = """
units: {filler: {changeovers: {nut: {plain: 4}}}}
materials: {base: {initial: 1000}, nut_jar: {}, plain_jar: {}}
tasks:
  nut: {durations: {filler: 3}, family: nut, consumes: {base: 10}, produces: {nut_jar: 10}}
  plain: {durations: {filler: 3}, family: plain, consumes: {base: 10}, produces: {plain_jar: 10}}
  inspect: {durations: {filler: 1}}
orders: [{id: a, product: plain_jar, quantity: 200}]
"""
NAME, AMOUNT = st.sampled_from("pqr"), st.sampled_from([5, 10])
WORK = st.sampled_from(
    [{"task": "nut"}, {"task": "plain"}, {"task": "inspect"}, {"family": "plain"}]
)


def event(kind, **fields):
    return st.fixed_dictionaries({"type": st.just(kind), **fields})


START = st.builds(
    lambda e, work: e | work | {"unit": "filler"}, event("operation_started", operation=NAME), WORK
)
BASE = {"material": st.just("base"), "quantity": AMOUNT, "receipt": NAME}
STREAM = st.lists(
    st.one_of(
        START,
        START.map(dict),
        event("operation_finished", operation=NAME, produced=st.none() | AMOUNT),
        event("operation_corrected", operation=NAME, produced=AMOUNT),
        event("operation_failed", operation=NAME),
        event("snapshot", runs=st.just([])),
        event("material_received", **BASE),
        event("receipt_expected", **BASE, at=st.just(9000)),
        event("order_shipped", order=st.just("a"), quantity=AMOUNT),
        event(
            "unit_down", unit=st.just("filler"), outage=NAME, since=st.just(900), until=st.just(950)
        ),
        event("outage_cancelled", unit=st.just("filler"), outage=NAME),
    ),
    min_size=5,
    max_size=14,
)
ANY_STREAM = settings(max_examples=40, derandomize=True, deadline=None, database=None)


def accepted(rig, events):
    """Plays them, and yields each that is accepted. An end comes only after its start."""
    started = set()
    for each in events:
        if each["type"] == "operation_started":
            started.add(each["operation"])
        if "operation" not in each or each["operation"] in started:
            if rig.tell(**each).status == "accepted":
                yield each
            rig.wait(0.1)
    rig.carry_out(rig.core.set_clock(rig.clock, rig.now))
    assert dump(recover(None, rig.records)) == dump(rig.core.belief)


@ANY_STREAM
@given(STREAM)
def test_no_run_is_commanded_on_a_unit_that_is_not_known_to_be_clean(events):
    rig = CarelessRig(PLANT, dispatch=True)
    work, last = {}, None
    for each in accepted(rig, events):
        kind, name = each["type"], each.get("operation")
        if kind == "operation_started" and name not in work:
            work[name] = each.get("task", "wash")
            last = last if work[name] == "inspect" else name
        elif kind == "operation_finished" and work[name] == "wash":
            work[name] = "finished wash"
        if work.get(last) not in ("nut", "wash"):
            continue
        belief = rig.core.belief
        washes = [
            job.id for job in (*belief.runs.values(), *belief.commands.values()) if not job.task
        ]
        safe = set(washes)
        for command in belief.commands.values():
            if command.task == "plain" and command.cancelled is None:
                assert safe & set(command.after), events
                safe.add(command.id)


@ANY_STREAM
@given(STREAM)
def test_each_run_and_each_receipt_is_counted_once(events):
    rig = CarelessRig(PLANT)
    tasks, yields, received = {}, {}, {}
    for each in accepted(rig, [e for e in events if e["type"] != "order_shipped"]):
        kind, name = each["type"], each.get("operation")
        if kind == "operation_started":
            tasks.setdefault(name, each.get("task"))
        elif kind == "operation_failed":
            yields[name] = 0
        elif each.get("produced"):
            yields[name] = each["produced"]
        elif kind == "material_received":
            received.setdefault(each["receipt"], each["quantity"])
    rig.wait(0.2)
    running = {run["operation"] for run in rig.state["runs"]}
    account = {"base": 1000 + sum(received.values()), "nut_jar": 0, "plain_jar": 0}
    for name, task in tasks.items():
        if task in ("nut", "plain"):
            account["base"] -= 10
            account[f"{task}_jar"] += 0 if name in running else yields.get(name, 10)
    assert rig.state["stocks"] == account
    names = [each["receipt"] for each in rig.state["receipts"]]
    assert len(names) == len(set(names) - received.keys())


@ANY_STREAM
@given(STREAM)
def test_what_an_accepted_event_says_is_believed(events):
    rig = CarelessRig(PLANT)
    belief, shipped = rig.core.belief, 0
    for each in accepted(rig, events):
        kind, name = each["type"], each.get("operation")
        outages = [outage.id for outage in belief.outages.get("filler", ())]
        receipts = {receipt.id: receipt.quantity / 1e6 for receipt in belief.receipts}
        if kind == "operation_started":
            assert belief.runs[name].task == each.get("task")
        elif kind == "operation_failed":
            assert belief.ended[name].outcome == "failed"
        elif name:
            made = sum(belief.ended[name].produced.values()) / 1e6
            assert belief.ended[name].outcome == "finished"
            assert made in (0, each["produced"] or made)
        elif "outage" in each:
            assert outages.count(each["outage"]) == (kind == "unit_down")
        elif "receipt" in each:
            still_expected = each["quantity"] if kind == "receipt_expected" else None
            assert receipts.get(each["receipt"]) == still_expected
        elif kind == "order_shipped":
            shipped += each["quantity"]
            assert belief.orders["a"].quantity / 1e6 == 200 - shipped
        else:
            assert belief.runs == {}
