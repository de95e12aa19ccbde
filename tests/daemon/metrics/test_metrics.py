import re
import subprocess

import pytest
from prometheus_client import generate_latest

from tests.support.browser import MARKUP
from tests.support.monitors import KITCHEN, Stage
from tests.support.processes import ROOT


@pytest.fixture
def stage():
    stage = Stage()
    stage.state(
        activities={"spare": "down"},
        stocks={"jam": 1.5, "jars": 0},
        orders=[
            stage.order("order-in-time", due=200, expected=140),
            stage.order("order-planned-late", due=110, expected=140),
            stage.order("order-stuck-past-due", due=50, blocked="no fruit"),
            stage.order("order-without-due", expected=140),
        ],
    )
    stage.schedule(operations=[stage.planned("op-1", "fill", "filler", 130, 140)])
    return stage


def value(stage, name, **labels):
    labels["plant"] = stage.monitor.plant.name
    samples = (sample for family in stage.metrics.collect() for sample in family.samples)
    wanted = (f"batchreach_{name}", labels)
    return next(
        (sample.value for sample in samples if (sample.name, sample.labels) == wanted), None
    )


def promtool_check(stage):
    text = generate_latest(stage.metrics)
    result = subprocess.run(["promtool", "check", "metrics"], input=text, capture_output=True)
    return result.returncode, result.stderr


def test_promtool_finds_no_fault_before_or_after_the_first_plan(stage):
    assert promtool_check(Stage()) == promtool_check(stage) == (0, b"")


def test_awkward_names_stay_inside_their_labels():
    stage = Stage(KITCHEN | {"name": MARKUP, "units": KITCHEN["units"] | {'é\\"}': {}}})
    stage.state()
    assert promtool_check(stage) == (0, b"")
    assert value(stage, "unit_state", unit='é\\"}', state="idle") == 1


def test_no_id_of_an_order_or_operation_becomes_a_label(stage):
    assert not re.search(rb"order-|op-1", generate_latest(stage.metrics))


def test_the_manual_lists_exactly_the_metrics_there_are(stage):
    exposed = re.findall(r"# TYPE (\S+)", generate_latest(stage.metrics).decode())
    manual = (ROOT / "docs" / "operations.md").read_text(encoding="utf-8")
    section = manual.partition("## Metrics")[2].partition("## Alerts")[0]
    table = re.findall(r"^\|.*", section, re.MULTILINE)
    listed = [f"batchreach_{name}" for name in re.findall(r"`(\w+)`", "".join(table))]
    assert {name for name in exposed if not name.startswith("batchreach_process_")} == set(listed)


def test_gauges_follow_the_state_and_the_plan(stage):
    counts = [value(stage, f"orders_{kind}") for kind in ["open", "late", "blocked"]]
    assert counts == [4, 2, 1]
    assert (value(stage, "plan_cost"), value(stage, "plan_bound")) == (180, 170)
    assert value(stage, "unit_state", unit="spare", state="down") == 1
    assert value(stage, "unit_state", unit="spare", state="idle") == 0
    assert value(stage, "stock", material="jam") == 1.5
    assert value(stage, "stock_capacity", material="jam") == 4


def test_an_unknown_bound_has_no_sample_rather_than_a_zero(stage):
    stage.schedule(bound=None)
    assert value(stage, "plan_bound") is None


def test_a_sender_cannot_make_up_new_series(stage):
    assert value(stage, "events_total", type="unknown", outcome="rejected") == 0
    for observer in stage.monitor.observers:
        observer.event_handled("made_up", "rejected")
    assert value(stage, "events_total", type="unknown", outcome="rejected") == 1


def test_a_plan_that_is_published_again_is_counted_once(stage):
    for _ in range(2):
        stage.schedule(version=2, changes={"moved": 3})
    assert value(stage, "plans_published_total") == 2
    assert value(stage, "plan_changes_total", change="moved") == 3


def test_only_a_wait_that_is_exceeded_counts_as_broken(stage):
    stage.notice("wait_at_risk")
    stage.notice("wait_exceeded")
    assert value(stage, "broken_wait_limits_total") == 1


def test_a_failing_search_shows_while_it_lasts_and_is_counted_for_good(stage):
    stage.monitor.search_failing = True
    for observer in stage.monitor.observers:
        observer.search_ended(0.1, 0, failed=True)
    assert (value(stage, "search_failing"), value(stage, "ready")) == (1, 0)
    stage.monitor.search_failing = False
    assert (value(stage, "search_failing"), value(stage, "search_failures_total")) == (0, 1)
