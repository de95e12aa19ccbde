"""The modelling guides, with the excerpts and commands as their pages give them."""

import json
import re
import shlex

import pytest
import yaml
from playwright.sync_api import expect

from tests.support.commands import run_command
from tests.support.processes import ROOT
from tests.support.waiting import PATIENCE

DAIRY, RESINS = "model-your-plant", "state-task-networks"


def text_of(guide):
    return (ROOT / "docs" / f"{guide}.md").read_text(encoding="utf-8")


@pytest.fixture
def commands(tmp_path):
    """Gives a guide's uses of a command, with paths that lead to the examples or to `tmp_path`."""

    def locate(word):
        if word.startswith("config/"):
            return ROOT / word
        return tmp_path / word if word.endswith((".html", "-trial")) else word

    def uses(guide, name):
        lines = re.findall(rf"^batchreach ({name} .*)", text_of(guide), re.MULTILINE)
        return [list(map(locate, shlex.split(line))) for line in lines]

    return uses


@pytest.mark.parametrize(("guide", "plant"), [(DAIRY, "dairy"), (RESINS, "resins")])
def test_each_excerpt_is_from_the_plant_file(guide, plant):
    whole = yaml.safe_load((ROOT / "config" / "plants" / f"{plant}.yaml").read_text())
    excerpts = yaml.safe_load("".join(re.findall(r"```yaml\n(.*?)```", text_of(guide), re.DOTALL)))
    assert all(order in whole["orders"] for order in excerpts.pop("orders", []))
    for key, entries in excerpts.items():
        assert entries == {name: whole[key][name] for name in entries}


def test_the_dairy_is_solved_and_charted(commands, page, tmp_path):
    [solve] = commands(DAIRY, "solve")
    assert run_command(*solve, "--time-limit", "1").status == 0
    page.goto((tmp_path / "plan.html").as_uri())
    expect(page.locator("#orders .badge")).to_have_count(16)
    expect(page.locator(".surface .bar.run:not(.assists)")).to_have_count(63)
    expect(page.locator(".surface .bar.closed").first).to_be_attached()


@pytest.mark.parametrize("guide", [DAIRY, RESINS])
def test_the_start_of_the_rough_scenario_is_replayed_and_charted(commands, guide, page):
    [replay] = commands(guide, "replay")
    outcome = run_command(*replay, "--until", "1d", "--search-time", "0.002", "--json")
    assert (outcome.status, json.loads(outcome.out)["outcome"]) == (0, "complete")
    page.goto(replay[-1].as_uri())
    expect(page.locator(".surface .level").first).to_be_attached()


def test_the_dairy_is_watched_while_orders_arrive(
    commands, page, mosquitto, processes, monkeypatch
):
    monkeypatch.setenv("BATCHREACH_BROKER", mosquitto.url)
    [simulate], [run], [order], [status] = (
        commands(DAIRY, name) for name in ("simulate", "run", "order", "status")
    )
    processes.command(*simulate)
    _, plant, *flags = run
    page.goto(processes.daemon(mosquitto, *flags, plant=plant).wait_ready().http_url)
    expect(page.locator(".surface .bar.closed").first).to_be_attached()
    expect(page.locator("#tanks")).to_contain_text("farm (tanks)")

    assert processes.command(*order, "--timeout", PATIENCE).wait() == 0
    expect(page.locator("#orders tr", has_text="school").first).to_contain_text("planned")
    report = processes.command(*status, "--timeout", PATIENCE)
    assert report.wait() == 0
    assert "pasteuriser" in report.stdout.read_text()
