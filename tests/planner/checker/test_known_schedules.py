"""Best schedules that were found and priced by another program."""

import csv
import json

import pytest

import batchreach
from tests.support.processes import ROOT

FOLDER = ROOT / "tests" / "cases" / "extended"
COSTS = {
    row["name"]: float(row["cost"])
    for table in sorted(FOLDER.glob("*.csv"))
    for row in csv.DictReader(table.read_text().splitlines())
    if row["cost"] != "infeasible"
}


@pytest.mark.parametrize("name", COSTS)
def test_it_passes_at_its_cost_and_at_no_other(name):
    plant = batchreach.load(FOLDER / f"{name}.yaml")
    schedule = json.loads((FOLDER / f"{name}.json").read_text())
    assert batchreach.verify(plant, schedule | {"cost": COSTS[name]}) is None
    assert (
        "cost is stated"
        in batchreach.verify(plant, schedule | {"cost": COSTS[name] - 0.01}).message
    )
