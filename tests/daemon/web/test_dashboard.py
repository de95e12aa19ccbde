"""The dashboard in a browser, on states made to order."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.support.brokers import free_port
from tests.support.browser import MARKUP, hover
from tests.support.monitors import KITCHEN, Stage


def publish_a_busy_day(stage):
    stage.state(
        activities={"kettle": "running", "spare": "down", "filler": "cleaning"},
        work=[
            stage.ended("op-1", "cook", "kettle", 40, 60),
            stage.ended("op-2", "cool", "filler", 75, 85, **{"from": {"hot": "kettle"}}),
            stage.ended("op-3", "cook", "spare", 50, 70, failed=True),
        ],
        runs=[
            stage.running("op-4", "cook", "kettle", 90, 110),
            stage.running("co-1", None, "filler", 90, 105, family="berry"),
        ],
        commanded=[stage.commanded("op-5", "cool", "filler")],
        down=[{"unit": "spare", "since": stage.at(80), "until": None}],
        stocks={"jam": 4, "jars": 2.5},
        orders=[
            stage.order("in-time", due=200, expected=140),
            stage.order("too-late", due=110, expected=140),
            stage.order("stuck", blocked="there is no fruit"),
        ],
        completed=[stage.order("shipped", completed=stage.at(30))],
    )
    stage.schedule(
        operations=[
            stage.planned("op-5", "cool", "filler", 110, 120, stage="commanded"),
            stage.planned("op-6", "fill", "filler", 130, 140),
        ],
        changes={"added": 2},
    )
    stage.notice("order_at_risk", "Order too-late will be 30 min late.")


@pytest.fixture
def stage(page):
    stage = Stage()
    with stage.served() as url:
        publish_a_busy_day(stage)
        page.goto(url)
        expect(page.locator(".surface .bar.running").first).to_be_attached()
        yield stage


def test_each_state_of_work_has_a_sign_so_that_colour_is_not_needed(page, stage):
    labels = page.locator(".surface .label")
    for text in ["✓ cook", "✕ cook", "► cook", "◆ cool", "↻ berry", "◷ hot", "▼ down", "fill"]:
        expect(labels.get_by_text(text, exact=True).first).to_be_attached()
    expect(page.locator(".unit", has_text="spare")).to_contain_text("down")
    expect(page.locator(".surface .now")).to_have_count(1)
    expect(page.locator("#liveness")).to_contain_text("live")


def test_the_panels_put_trouble_first_and_say_why(page, stage):
    rows = page.locator("#orders tbody tr")
    expect(rows).to_contain_text(["blocked", "there is no fruit", "30 min late", "on time", "done"])
    expect(page.locator("#facts dd")).to_have_text(["3", "1", "1", "1", "1"])
    expect(page.locator("#tanks li")).to_contain_text(["full 4 / 4", "2.5"])
    expect(page.locator("#notices")).to_contain_text("Order too-late will be 30 min late.")
    expect(page.locator("#search .key")).to_have_text(["cost 180", "bound 170"] * 2)
    expect(page.locator("#story")).to_contain_text("after order placed: 2 added")


def test_the_last_change_is_still_told_after_a_version_that_changes_nothing(page, stage):
    stage.schedule(version=2, cause={"type": "operation_started"})
    expect(page.locator("#story")).to_contain_text(re.compile("Plan 2.*order placed: 2 added"))


def test_text_stays_selected_while_the_page_updates(page, stage):
    page.locator("#orders th", has_text="stuck").select_text()
    stage.notice("short_yield", "Less than hoped.")
    expect(page.locator("#notices")).to_contain_text("Less than hoped.")
    assert page.evaluate("getSelection().toString()").strip() == "stuck"


def test_a_daemon_that_hangs_makes_the_page_stale_even_in_a_hidden_tab(page, stage):
    page.evaluate("Object.defineProperty(document, 'hidden', {value: true})")
    page.evaluate("() => { window.fetch = () => new Promise(() => {}) }")
    expect(page).to_have_title("(stale) kitchen")


def test_hovering_over_a_bar_gives_its_details(page, stage):
    details = hover(page, ".surface .bar.commanded")
    for text in ["cool", "op-5", "commanded", "filler", "10 min", "1 hot", "1 jam"]:
        expect(details).to_contain_text(text)
    page.mouse.move(0, 0)
    expect(details).to_be_hidden()


def test_a_new_plan_leaves_the_view_where_the_reader_put_it(page, stage):
    follow = page.get_by_role("button", name="Follow now")
    page.locator(".surface").press("ArrowRight")
    expect(follow).to_have_attribute("aria-pressed", "false")
    marks = page.locator(".axis > text").all_text_contents()

    stage.schedule(version=2, operations=[stage.planned("op-7", "fill", "filler", 900, 910)])
    expect(page.locator("#story")).to_contain_text("Plan 2")
    expect(page.locator(".surface .bar.planned")).to_have_count(0)
    expect(page.locator(".axis > text")).to_have_text(marks)


@pytest.mark.parametrize(
    ("field", "value", "words"),
    [
        ("search_failing", True, "The search is failing"),
        ("rival_daemon", True, "Another daemon"),
        ("started", False, "starting"),
    ],
)
def test_a_fault_is_spelt_out_for_as_long_as_it_lasts(page, stage, field, value, words):
    setattr(stage.monitor, field, value)
    expect(page.get_by_role("alert")).to_contain_text(words)
    setattr(stage.monitor, field, not value)
    expect(page.get_by_role("alert")).to_be_empty()


def test_a_restarted_daemon_is_shown_even_at_the_same_count_of_revisions(page):
    port = free_port()
    for order in ["before", "after"]:
        stage = Stage()
        with stage.served(port) as url:
            stage.state(orders=[stage.order(order)])
            if order == "before":
                page.goto(url)
            expect(page.locator("#orders")).to_contain_text(order)
        expect(page.get_by_role("alert")).to_contain_text("stale")


def test_names_and_reasons_that_hold_html_stay_text(page):
    text = json.dumps(KITCHEN)
    for name in ["kitchen", "kettle", "cook", "jam"]:
        text = text.replace(f'"{name}"', json.dumps(name + MARKUP))
    stage = Stage(json.loads(text))
    with stage.served() as url:
        stage.state(
            runs=[stage.running(MARKUP, "cook" + MARKUP, "kettle" + MARKUP, 90, 110)],
            stocks={"jam" + MARKUP: 1},
            orders=[stage.order(MARKUP, blocked=MARKUP)],
        )
        stage.notice("order_blocked", MARKUP)
        page.goto(url)
        for part in ["#plant", ".units", "#orders", "#tanks", "#notices"]:
            expect(page.locator(part)).to_contain_text(MARKUP)
        expect(hover(page, ".surface .bar.running")).to_contain_text("cook" + MARKUP)
        expect(page.locator("img")).to_have_count(0)


def test_durations_that_differ_from_the_file_are_listed_as_text(page, stage):
    panel = page.locator("#disagreements")
    expect(panel).to_be_hidden()
    slow = {"task": MARKUP, "unit": "kettle", "file": 20, "learned": 25, "spread": 2, "runs": 7}
    stage.state(durations=[slow, slow | {"task": "fill", "size": 40, "learned": 18}])
    first, second = (panel.locator("tbody tr").nth(n).locator("th, td") for n in range(2))
    expect(first).to_have_text([MARKUP, "kettle", "20 min", "25 min", "25% longer", "± 2 min", "7"])
    expect(second).to_contain_text(["fill, size 40", "10% shorter"])
    expect(panel).to_be_visible()
