import json

import pytest
from playwright.sync_api import expect

from simulator.study.comparison import Comparison, t_quantile
from tests.support.browser import MARKUP
from tests.support.commands import run_command
from tests.support.studies import SECOND_FILLER, rows_in, write_study

FORMULA = "=1+1; größer"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    starved = {"materials": {"resin": {"initial": 1}}}
    variants = {"today": {}, MARKUP: SECOND_FILLER, FORMULA: starved}
    study = write_study(folder, variants=variants, seeds=8)
    status, _, err = run_command("study", study, "--out", folder, "--no-dask", "--workers", 1)
    assert status == 0, err
    return folder


@pytest.mark.parametrize(
    ("degrees", "t"), [(1, 12.706), (2, 4.303), (5, 2.571), (19, 2.093), (1000, 1.962)]
)
def test_students_t_matches_the_tables(degrees, t):
    assert t_quantile(degrees) == pytest.approx(t, abs=0.001)


def test_pairing_by_seed_shows_a_small_gain_among_large_swings():
    baseline = {1: 100, 2: 900, 3: 500}
    gain = Comparison("gain", {1: 91, 2: 890, 3: 489}, baseline)
    assert gain.interval == pytest.approx((-12.484, -7.516), abs=0.001)
    assert gain.verdict == "lower"
    assert Comparison("noise", {1: 110, 2: 880, 3: 501}, baseline).verdict == "not clear"
    assert Comparison("once", {1: 1}, baseline).verdict == "too few seeds"


def test_a_row_holds_what_replay_reports(folder):
    arguments = ["--scenario", folder / "busy.yaml", "--seed", 2, "--search-time", 0.002, "--json"]
    report = json.loads(run_command("replay", folder / "plant.yaml", *arguments).out)
    row = rows_in(folder)[1]
    assert (row["variant"], row["scenario"], row["seed"]) == ("today", "busy", "2")
    assert float(row["cost"]) == report["cost"]
    assert int(row["orders.late"]) == report["orders"]["late"] > 0
    assert row["utilisation.filler2"] == ""


def test_names_stay_text_in_a_spreadsheet(folder):
    assert [row["variant"] for row in rows_in(folder)[::8]] == ["today", MARKUP, f"'{FORMULA}"]


def test_the_page_compares_each_variant_and_warns_of_unmade_orders(folder, page):
    page.goto((folder / "comparison.html").as_uri())
    costs = page.locator("table").first.locator("tbody tr")
    expect(costs.locator("th")).to_have_text(["today", MARKUP, FORMULA])
    expect(costs.nth(1).locator(".badge")).to_have_text("lower")
    expect(page.locator(".plot .seed")).to_have_count(16)
    expect(page.locator(".plot .interval")).to_have_count(2)
    expect(page.get_by_role("note")).to_contain_text(f"{FORMULA}, busy: 8 of 8 replays left orders")
    expect(page.locator("img")).to_have_count(0)
