"""Stand-alone charts, opened as a person would open them."""

from datetime import UTC, datetime
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from daemon.charts import OrderResult, Outage, Work, history_chart, write_chart
from planner.io import plant_from_mapping
from planner.model.plant import Order
from tests.support.browser import MARKUP, hover
from tests.support.monitors import KITCHEN, MINUTE

PLANT = plant_from_mapping(KITCHEN | {"timezone": "Europe/Berlin"})


def fillings(count, minutes=10, **more):
    length = minutes * MINUTE
    work = [Work(f"op-{n}", "filler", n * length, (n + 1) * length, "fill") for n in range(count)]
    return history_chart(PLANT, work=work, **more)


def open_chart(page, folder, chart):
    write_chart(folder / "chart.html", chart)
    page.goto((folder / "chart.html").as_uri())


def test_a_page_shows_work_orders_and_figures_with_nothing_else_at_hand(page, tmp_path):
    orders = [OrderResult(Order(MARKUP, "jars", 1_000_000, due=20 * MINUTE), 30 * MINUTE)]
    open_chart(page, tmp_path, fillings(3, title=MARKUP, orders=orders, facts={MARKUP: "$style"}))
    expect(page.locator(".surface .bar.run")).to_have_count(3)
    expect(page.locator("h1")).to_have_text(MARKUP)
    expect(page.locator("#facts")).to_have_text(MARKUP + "$style")
    expect(page.locator("#orders tbody tr > *")).to_have_text(
        [MARKUP, "1 × jars", "20 min", "30 min", "✓ done, 10 min late"]  # noqa: RUF001
    )
    expect(hover(page, ".surface .bar.run")).to_contain_text("op-0")


def test_only_what_is_in_view_is_drawn(page, tmp_path):
    open_chart(page, tmp_path, fillings(1000))
    runs = page.locator(".surface .bar.run")
    expect(runs).to_have_count(1000)
    hover(page, ".surface")
    page.keyboard.down("Control")
    for _ in range(12):
        page.mouse.wheel(0, -50)
    page.keyboard.up("Control")
    page.wait_for_function("() => document.querySelectorAll('.surface .bar.run').length < 30")
    page.get_by_role("button", name="Show all").click()
    expect(runs).to_have_count(1000)


def test_the_label_of_an_interrupted_run_stands_clear_of_the_outage(page, tmp_path):
    open_chart(page, tmp_path, fillings(1, outages=[Outage("filler", 0, 6 * MINUTE)]))
    label, outage = (page.locator(f".surface {part}") for part in [".label.run", ".bar.downtime"])
    assert label.bounding_box()["x"] > outage.bounding_box()["x"] + outage.bounding_box()["width"]


def test_finding_an_operation_fades_the_others(page, tmp_path):
    open_chart(page, tmp_path, fillings(3))
    page.get_by_role("searchbox").fill("OP-1")
    expect(page.locator(".surface .bar.run.faded")).to_have_count(2)


def test_the_clock_axis_keeps_round_local_times_across_a_change_of_the_clocks(page, tmp_path):
    evening_before = datetime(2026, 10, 24, 15, tzinfo=UTC)
    open_chart(page, tmp_path, fillings(3, minutes=600, origin=evening_before))
    page.get_by_role("button", name="Clock time").click()
    expect(page.locator(".axis text")).to_contain_text(["21:00", "25 Oct", "06:00", "09:00"])


def test_a_chart_of_nothing_opens(page, tmp_path):
    open_chart(page, tmp_path, fillings(0))
    expect(page.locator(".axis text").first).to_be_attached()


@pytest.mark.parametrize("count", [0, 3])
def test_a_picture_is_well_formed_whatever_the_names(tmp_path, count):
    write_chart(tmp_path / "chart.SVG", fillings(count, title=MARKUP + "\x07"))
    picture = ElementTree.parse(tmp_path / "chart.SVG")
    texts = [element.text for element in picture.iterfind(".//{*}text")]
    assert texts[0] == MARKUP + "\ufffd"
    assert texts.count("fill") == count
    root = picture.getroot()
    assert root.get("viewBox") == "0 0 {width} {height}".format(**root.attrib)


def test_a_name_that_promises_another_format_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"\.html or \.svg"):
        write_chart(tmp_path / "chart.png", fillings(1))
    assert not list(tmp_path.iterdir())
