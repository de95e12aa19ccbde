"""Pins, holds, a chosen order and the work lists in a browser, on what a real core publishes."""

import json

import pytest
from playwright.sync_api import expect

from daemon.clock import Clock
from tests.support.browser import MARKUP, hover
from tests.support.monitors import Stage
from tests.support.rig import Rig

UNIT, LATE = f"filler/1 #{MARKUP}", f"hotel {MARKUP}"
JAMS = {
    "name": "jams",
    "time_unit": "1min",
    "units": {"pan": {}, UNIT: {"changeovers": {"jam": {"jelly": 20}}}, "crew": {"count": 2}},
    "materials": {"pulp": {}, "jam": {}, "jelly": {}},
    "tasks": {
        "cook": {"durations": {"pan": 60}, "uses": {"crew": 1}, "produces": {"pulp": 100}},
        **{
            name: {
                "durations": {UNIT: 30},
                "family": name,
                "consumes": {"pulp": 50},
                "produces": {name: 50},
            }
            for name in ("jam", "jelly")
        },
    },
}


@pytest.fixture(scope="module")
def rig():
    rig = Rig(json.dumps(JAMS))
    rig.order("shop", "jam", 50, due=95, weight=9)
    rig.order(LATE, "jelly", 50, due=100)
    rig.order("unpaid", "jam", 100)
    rig.send("order_held", order="unpaid", reason="credit check")
    rig.start("cook")
    rig.send("operation_pinned", operation=rig.planned("jam")[0]["id"])
    rig.wait(1)
    return rig


@pytest.fixture
def stage(page, rig):
    stage = Stage(JAMS)
    stage.monitor.clock = Clock(now=rig.now)
    stage.monitor.published("state", rig.state)
    stage.monitor.published("schedule", rig.schedule)
    with stage.served() as stage.url:
        page.goto(stage.url)
        yield stage
        page.goto(stage.url)


def test_pins_and_holds_show_on_the_chart(page, stage):
    expect(page.locator(".surface .label")).to_contain_text(["⊘ unpaid", "⚑ jam"])
    expect(hover(page, ".surface .bar.pinned")).to_contain_text("pinned")
    expect(page.locator(".legend")).to_contain_text("pinned")
    expect(page.locator("#orders tbody tr")).to_contain_text(["⊘ held", "credit check"])


def test_choosing_an_order_marks_its_runs_and_says_what_it_waits_for(page, stage, rig):
    marked = page.locator(".surface .bar.run:not(.faded, .assists)")
    expect(marked).to_have_count(3)
    order = page.get_by_role("button", name=LATE)
    order.click()
    story = f"Order {LATE} waits 30 min for {UNIT} to be free. Its 2 runs are marked."
    chance = next(each["on_time_chance"] for each in rig.schedule["orders"] if each["id"] == LATE)
    story += f" Its chance of being on time is {chance:.0%}."
    expect(page.locator("#choice")).to_have_text(story)
    expect(marked).to_have_count(2)
    expect(page.locator(".surface .bar.pinned")).to_contain_class("faded")
    expect(order).to_be_focused()
    page.keyboard.press("Enter")
    expect(marked).to_have_count(3)
    expect(page.locator("#choice")).to_be_hidden()


def test_a_unit_has_a_work_list_for_a_tablet_and_for_paper(page, stage, rig):
    page.set_viewport_size({"width": 768, "height": 1024})
    page.get_by_role("link", name="Work lists").click()
    page.get_by_role("link", name=UNIT).click()
    expect(page.locator("h1")).to_have_text(UNIT)
    expect(page.locator("tbody th")).to_have_text(["jam", "Changeover to jelly", "jelly"])
    expect(page.locator("tbody tr")).to_contain_text(["pinned", "planned", LATE])
    assert page.evaluate("document.documentElement.scrollWidth") <= 768
    page.emulate_media(media="print")
    expect(page.locator("nav")).to_be_hidden()
    expect(page.get_by_role("columnheader", name="Done")).to_be_visible()

    stage.monitor.connected = False
    stage.monitor.published("schedule", rig.schedule | {"operations": [], "changeovers": []})
    expect(page.locator("#work")).to_have_text("Nothing is planned.")
    expect(page.get_by_role("alert")).to_contain_text("may be out of date")


@pytest.mark.parametrize(("unit", "text"), [("crew", "cookon pan"), ("gone", "no such unit")])
def test_a_crew_has_a_work_list_and_an_unknown_name_has_none(page, stage, unit, text):
    page.goto(f"{stage.url}work-list?unit={unit}")
    expect(page.locator("#work")).to_contain_text(text)
