"""Outages, receipts, part shipments and corrections, with the daemon's belief held to the plant."""

import json

import pytest
import yaml

from daemon.core.policy import Policy
from planner.io import Document, time_frame
from simulator.live.external_events import ExternalEvents
from simulator.replay.closed_loop import ClosedLoop
from simulator.scenario import Scenario
from tests.support.rig import plant_of
from tests.support.simulated import SECOND, Simulated

PLANT = """
units:
  a: {downtime: [[45, 500]], changeovers: {red: {white: 8}}}
  b: {}
  crew: {count: 2}
materials: {base: {initial: 2}, red: {}, white: {}}
tasks:
  make: {durations: {a: 10, b: 10}, uses: {crew: 1}, family: red, consumes: {base: 1}, produces: {red: 1}}
  bleach: {durations: {a: 5}, family: white, consumes: {red: 1}, produces: {white: 1}}
orders: [{id: first, product: red, quantity: 6}]
"""  # noqa: E501
SCRIPT = """
- {at: 1, expect: {id: po, material: base, quantity: 1, after: 900}}
- {at: 2, expect: {id: po, material: base, quantity: 6, after: 50}}
- {at: 3, outage: {id: service, unit: b, after: 55, lasts: 900}}
- {at: 4, outage: {id: service, unit: b, after: 1, lasts: 5}}
- {at: 5, cancel_outage: {unit: a}}
- {at: 20, ship: {id: first, quantity: 1}}
- {at: 21, correct: {unit: a, material: red, quantity: 0.5}}
"""


def replay(script, dispatch):
    plant = plant_of(PLANT)
    scenario = Document({"script": script}).validate(Scenario, time_frame(plant))
    loop = ClosedLoop(
        plant, scenario, Policy(dispatch=dispatch, refine_time=0), work_per_second=400
    )
    report = loop.run()
    assert (report.outcome, report.faults) == ("complete", [])
    believed = {name: tank.level / 1e6 for name, tank in loop.daemon.core.belief.tanks.items()}
    assert {name: level for name, level in believed.items() if level} == report.stock
    return report


@pytest.mark.parametrize("dispatch", [True, False])
def test_the_daemon_follows_the_plant_through_all_of_them(dispatch):
    report = replay(yaml.safe_load(SCRIPT), dispatch)
    assert (report.stock, round(report.makespan)) == ({"base": 1, "red": 0.5}, 82)


def test_work_goes_on_with_part_of_a_pool():
    away = {"at": 22, "outage": {"unit": "crew", "count": 1, "lasts": 900}}
    assert round(replay([*yaml.safe_load(SCRIPT), away], dispatch=True).makespan) == 102


def test_after_a_failed_changeover_the_unit_is_clean_for_nothing():
    plant = Simulated({"script": [{"at": 11, "fail": {"unit": "pot", "changeover": True}}]})
    plant.command("sweet", "boil", "pot")
    plant.until(10).clean("wash", "pot", "salty")
    plant.until(20).command("salty", "salt", "pot")
    assert (plant.times("failed"), list(plant.refusals())) == ({"wash": 11}, ["salty"])


def test_what_someone_else_reports_in_an_array_comes_true():
    plant = Simulated()
    events = [
        {"type": "unit_down", "unit": "cooks", "count": 1, "until": 50},
        {"type": "receipt_expected", "receipt": "po", "material": "bread", "qty": 1, "at": 5},
        {"type": "receipt_expected", "receipt": "po", "material": "bread", "qty": 3},
    ]
    ExternalEvents().apply(plant.simulation, json.dumps(events).encode(), 0)
    plant.command("one", "boil", "pot")
    plant.command("two", "boil", "pan")
    plant.until(60)
    assert (list(plant.refusals()), plant.report().stock["bread"]) == (["two"], 3)
    assert plant.equipment.away("cooks", 60 * SECOND) == 0
