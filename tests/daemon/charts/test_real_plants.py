"""Shifts, cleanings, transfers, sizes and tank levels in a chart."""

from xml.etree import ElementTree

import yaml
from playwright.sync_api import expect

from daemon.charts import Outage, Work, history_chart, schedule_chart, write_chart
from planner.io import plant_from_mapping
from planner.model.schedule import Changeover, Completion, Operation, Schedule, Status
from tests.support.browser import hover

HOUR, ONE = 3_600_000_000, 1_000_000
PLANT = plant_from_mapping(
    yaml.safe_load("""
    time_unit: 1h
    start: 2030-01-07T00:00
    calendars:
      early: {week: {mon-fri: ["06:00-14:00"]}}
      late: {week: {mon-fri: ["14:00-22:00"]}}
    units:
      crew: {count: {early: 4, late: 1}}
      cip: {}
      vat: {family: b, default_changeover: {time: 1, uses: {cip: 1}},
            wash: {every: 1, time: 2, uses: {cip: 1}}}
      filler: {}
      ovens: {count: 2}
    materials:
      milk: {initial: 100, capacity: 120}
      curd: {storage: unit, transfer_time: 1}
      cups: {price: 2}
    tasks:
      set: {durations: {vat: 4}, sizes: [10, 80], family: a,
            consumes: {milk: 1}, produces: {curd: 1}}
      fill: {durations: {filler: 5}, sizes: [10, 80], uses: {crew: 1}, pausable: true,
             consumes: {curd: 1}, produces: {cups: 0.5}}
      bake: {durations: {ovens: 9}, family: b, produces: {cups: 1}}
    receipts: [{material: milk, quantity: 30, at: 20}]
    orders: [{id: o, product: cups, quantity: 30}]
    objective: {horizon: 48}
    """)
)
SCHEDULE = Schedule(
    Status.FEASIBLE,
    cost=-18,
    bound=-25,
    makespan=36 * HOUR,
    trace=((0.1, -4), (0.5, -18)),
    operations=(
        Operation("bake-1", "bake", "ovens", 0, 9 * HOUR),
        Operation("bake-2", "bake", "ovens", HOUR, 10 * HOUR),
        Operation("set", "set", "vat", 12 * HOUR, 16 * HOUR, size=75 * ONE),
        Operation("fill", "fill", "filler", 18 * HOUR, 32 * HOUR, {"curd": "vat"}, size=75 * ONE),
    ),
    changeovers=(
        Changeover("change", "vat", 0, HOUR, "a"),
        Changeover("wash", "vat", 19 * HOUR, 21 * HOUR, "a", wash=True),
    ),
    completions=(Completion("o", 36 * HOUR),),
)
CHART = schedule_chart(PLANT, SCHEDULE)


def bars(kind, chart=CHART, before=48):
    chosen = [bar for bar in chart["bars"] if bar["kind"] == kind and bar["start"] < before]
    return [(bar["unit"], bar["start"], bar["end"]) for bar in chosen]


def test_a_pool_is_shaded_while_closed_and_in_part_while_below_its_best_shift():
    assert bars("closed") == [("crew", 0, 6), ("crew", 22, 30), ("crew", 46, 54)]
    assert bars("short") == [("crew", 14, 22), ("crew", 38, 46)]
    assert {(b["label"], b["away"]) for b in CHART["bars"] if "away" in b} == {("1 of 4", 0.75)}


def test_an_outage_of_part_of_a_pool_is_a_shortage_and_no_downtime():
    chart = history_chart(PLANT, work=[], outages=[Outage("ovens", HOUR, 3 * HOUR, away=1)])
    assert (bars("short", chart, before=6), bars("downtime", chart)) == ([("ovens", 1, 3)], [])


def test_a_pause_shows_on_every_unit_that_the_run_keeps():
    assert bars("pause") == [("filler", 22, 30), ("crew", 22, 30)]


def test_a_cleaning_shows_on_the_set_that_it_uses_too():
    assert bars("changeover") == [("vat", 0, 1), ("cip", 0, 1)]
    assert bars("wash") == [("vat", 19, 21), ("cip", 19, 21)]


def test_a_transfer_occupies_its_source_after_the_wait():
    assert (bars("held"), bars("transfer")) == ([("vat", 16, 18)], [("vat", 18, 19)])


def test_runs_on_a_pool_lie_side_by_side():
    assert [bar["lane"] for bar in CHART["bars"] if bar["unit"] == "ovens"] == [0, 1]


def test_levels_follow_sizes_receipts_and_orders():
    assert {tank["material"]: tank["steps"] for tank in CHART["tanks"]} == {
        "milk": [(0, 100), (12, 25), (20, 55)],
        "cups": [(0, 0), (9, 1), (10, 2), (32, 39.5), (36, 9.5)],
    }


def test_a_far_date_adds_only_the_weeks_around_it():
    def chart_with_a_run_after(years):
        start = years * 52 * 168 * HOUR
        return history_chart(PLANT, work=[Work("far", "ovens", start, start + HOUR, "bake")])

    near, far = chart_with_a_run_after(1), chart_with_a_run_after(900)
    assert len(far["bars"]) == len(near["bars"]) < 100
    assert far["bars"][-1]["start"] > 900 * 52 * 168


def test_the_page_shows_sizes_levels_and_a_negative_cost(page, tmp_path):
    write_chart(tmp_path / "chart.html", CHART)
    page.goto((tmp_path / "chart.html").as_uri())
    expect(page.locator(".legend li")).to_contain_text(
        ["wash", "pause", "transfer", "closed", "part of a pool away"]
    )
    expect(page.locator(".surface .label.run", has_text="set")).to_have_text("set 75")
    expect(hover(page, ".surface .bar.transfer")).to_contain_text("Transfer to filler")
    expect(hover(page, ".surface .bar.pause")).to_contain_text("Paused")
    expect(hover(page, ".surface .level")).to_contain_text("25 of 120")
    plot = page.locator(".costs svg").bounding_box()
    for line in ("cost", "bound"):
        box = page.locator(f".costs path.{line}").bounding_box()
        assert plot["y"] < box["y"] <= box["y"] + box["height"] < plot["y"] + plot["height"]


def test_the_picture_shows_them_too(tmp_path):
    write_chart(tmp_path / "chart.svg", CHART)
    picture = ElementTree.parse(tmp_path / "chart.svg")
    texts = {element.text for element in picture.iter()}
    assert {"set 75", "wash", "closed", "1 of 4", "paused: 22 to 30", "milk, 0 to 120"} <= texts
    assert len(picture.findall(".//{*}path")) == 2
