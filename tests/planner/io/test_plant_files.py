"""Ordinary spellings of a plant file give the same plant as the clean one."""

import json
import unicodedata

import pytest
import yaml

from planner.io import load_plant
from planner.model.calendar import Span
from planner.model.objective import Objective
from planner.model.plant import Cleaning, Material, Order, Storage, Task, Unit
from tests.support.processes import THREE_STAGE
from tests.support.small_plants import BAKERY, HOUR, MINUTE, SECOND, bakery_with, loaded

ACCENTED = BAKERY.replace("oven", "Étuve Süd").replace("bread", "pâté €")
AS_JSON = json.dumps(yaml.safe_load(ACCENTED), ensure_ascii=False, indent="\t")


def test_each_key_arrives_in_the_plant(tmp_path):
    plant = loaded(tmp_path, BAKERY)
    assert plant.units == {
        "mixer": Unit(changeovers={"light": {"dark": Cleaning(15 * MINUTE)}}),
        "oven": Unit(downtime=(Span(10 * HOUR, 11 * HOUR),)),
        "crew": Unit(count=2),
    }
    assert plant.materials["dough"] == Material(storage=Storage.UNIT, max_wait=30 * MINUTE)
    flows = {"flour": 5_000_000}, {"dough": 5_000_000}
    assert plant.tasks["mix"] == Task({"mixer": 10 * MINUTE}, {"crew": 1}, *flows, "light")
    assert plant.orders == (Order("a", "bread", 10_000_000, 2 * HOUR, 1),)


def test_the_defaults(tmp_path):
    plant = loaded(tmp_path, "units: {u: {}}\nmaterials:\n  m:\ntasks: {}\norders:\n", "line 2.yml")
    assert (plant.name, plant.time_unit, plant.timezone) == ("line 2", SECOND, "UTC")
    assert (plant.units, plant.materials) == ({"u": Unit()}, {"m": Material()})
    assert plant.objective == Objective(makespan=1, tardiness=100, completion=0)


def test_the_three_stage_plant_has_ten_units_and_23_ways_to_run_a_task():
    plant = load_plant(THREE_STAGE)
    assert len(plant.units) == 10
    assert sum(len(task.durations) for task in plant.tasks.values()) == 23


@pytest.mark.parametrize(("text", "name"), [(ACCENTED, "p.yaml"), (AS_JSON, "p.json")], ids="yj")
@pytest.mark.parametrize(
    "save",
    [
        pytest.param(lambda text: text.encode("utf-8-sig"), id="bom"),
        pytest.param(lambda text: text.encode("utf-16"), id="utf-16"),
        pytest.param(lambda text: text.encode("utf-16-le"), id="utf-16-le without a mark"),
        pytest.param(lambda text: text.encode("utf-16-be"), id="utf-16-be without a mark"),
        pytest.param(lambda text: text.encode("utf-16") + b"\0", id="utf-16 with an odd nul"),
        pytest.param(lambda text: text.encode("utf-32"), id="utf-32"),
        pytest.param(lambda text: text.encode("cp1252"), id="windows-1252"),
        pytest.param(lambda text: text.encode() + bytes(500), id="trailing nuls"),
        pytest.param(lambda text: text.encode() + b"\x1a", id="ctrl-z"),
        pytest.param(lambda text: text.replace("\n", "\r\n"), id="crlf"),
        pytest.param(lambda text: text.replace("\n", "\r"), id="cr"),
        pytest.param(lambda text: unicodedata.normalize("NFD", text), id="combining accents"),
        pytest.param(lambda text: text.replace("e S", "e\u00a0S", 1), id="no-break space"),
        pytest.param(
            lambda text: text.encode().replace("ü".encode(), b"\xfc", 1), id="one stray byte"
        ),
    ],
)
def test_however_it_is_saved_it_is_the_same_plant(tmp_path, text, name, save):
    clean = loaded(tmp_path, ACCENTED)
    assert "Étuve Süd" in clean.units
    assert vars(loaded(tmp_path, save(text), name)) == vars(clean)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (" ", "\u00a0"),
        ("{mixer: 10}", "{mixer: '10'}"),
        ("{mixer: 10}", "{mixer: 600s}"),
        ("{mixer: 10}", "{mixer: 0:10}"),
        ("{mixer: 10}", "{mixer: PT10M}"),
        ("storage: unit", "storage: Unit"),
        ("time_unit: 1min", "format: '1'\n$schema: plant.schema.json\ntime_unit: min"),
        ("due: 120", "due: 2030-01-14 10:00"),
        ("due: 120", "due: 2030-01-14T11:00:00+01:00"),
        ("{flour: 5}", "{flour: 5.0, bread: 0}"),
        ("name: bakery", "---\nname: bakery"),
        ("    family: light\n", "    <<: {family: light, uses: {crew: 2}}\n"),
    ],
)
def test_other_spellings_mean_the_same(tmp_path, old, new):
    assert vars(loaded(tmp_path, bakery_with(old, new))) == vars(loaded(tmp_path, BAKERY))


@pytest.mark.parametrize("name", ["NO", "on", "off", "y", "101", "007", "1.10", "1e3", "1:30"])
def test_names_that_yaml_would_take_for_something_else_stay_as_typed(tmp_path, name):
    text = BAKERY.replace("oven", name).replace("bread", name).replace("id: a", f"id: {name}")
    plant = loaded(tmp_path, text)
    assert plant.tasks["bake"].durations == {name: 40 * MINUTE}
    assert plant.orders[0][:2] == (name, name)


def test_a_date_time_without_an_offset_is_in_the_plants_time_zone(tmp_path):
    text = "timezone: Europe/Berlin\n" + bakery_with("due: 120", "due: 2030-01-14T10:00")
    assert loaded(tmp_path, text).orders[0].due == HOUR


def test_an_alias_shares_a_table(tmp_path):
    text = bakery_with("changeovers: {", "changeovers: &table {")
    plant = loaded(tmp_path, text.replace("{downtime:", "{changeovers: *table, downtime:"))
    assert plant.units["oven"].changeovers == {"light": {"dark": Cleaning(15 * MINUTE)}}


def test_a_plant_file_to_which_an_editor_added_txt_is_no_job_shop(tmp_path):
    assert vars(loaded(tmp_path, BAKERY, "p.yaml.txt")) == vars(loaded(tmp_path, BAKERY))
