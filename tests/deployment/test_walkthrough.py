"""docs/model-your-plant.md, with the files and commands as the page gives them."""

import re
import shlex

import pytest
from playwright.sync_api import expect

from tests.support.commands import run_command
from tests.support.processes import ROOT
from tests.support.waiting import PATIENCE

PAGE = (ROOT / "docs" / "model-your-plant.md").read_text(encoding="utf-8")


@pytest.fixture
def commands(tmp_path):
    """Saves the page's files, and gives its uses of a command with paths that lead to them."""
    *plant, scenario = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)
    (tmp_path / "dairy.yaml").write_text("\n".join(plant))
    (tmp_path / "rough-day.yaml").write_text(scenario)

    def locate(word):
        return tmp_path / word if word.endswith((".yaml", ".html", "-trial")) else word

    def uses(name):
        lines = re.findall(rf"^batchreach ({name} .*)", PAGE, re.MULTILINE)
        return [list(map(locate, shlex.split(line))) for line in lines]

    return uses


def test_the_dairy_is_solved_and_charted(commands, page, tmp_path):
    [solve] = commands("solve")
    promised = re.search(r"^(dairy: .*), found after", PAGE, re.MULTILINE)[1]
    assert promised in run_command(*solve, "--time-limit", "inf").out
    page.goto((tmp_path / "plan.html").as_uri())
    expect(page.locator("#orders .badge")).to_have_text(["on time"] * 2)
    expect(page.locator(".surface .bar.run:not(.assists)")).to_have_count(16)


def test_the_rough_day_is_replayed_and_charted(commands, page, tmp_path):
    [replay] = commands("replay")
    assert run_command(*replay).status == 0
    page.goto((tmp_path / "day.html").as_uri())
    expect(page.locator("#orders .badge")).to_contain_text(["done"] * 3)
    expect(page.locator(".surface .bar.downtime")).to_have_count(2)


def test_the_dairy_is_watched_while_orders_arrive(
    commands, page, mosquitto, processes, monkeypatch
):
    monkeypatch.setenv("BATCHREACH_BROKER", mosquitto.url)
    [simulate], [run], [status] = commands("simulate"), commands("run"), commands("status")
    processes.command(*simulate)
    _, plant, *flags = run
    page.goto(processes.daemon(mosquitto, *flags, plant=plant).wait_ready().http_url)
    expect(page.locator(".surface .bar.running").first).to_be_attached()

    for order in commands("order"):
        assert processes.command(*order, "--timeout", PATIENCE).wait() == 0
    expect(page.locator("#orders tr", has_text="hotel").first).to_contain_text("blocked")
    expect(page.locator("#orders .reason")).to_contain_text("milk")
    expect(page.locator("#orders tr", has_text="school").first).to_contain_text("planned")
    report = processes.command(*status, "--timeout", PATIENCE)
    assert report.wait() == 0
    assert "hotel" in report.stdout.read_text()
