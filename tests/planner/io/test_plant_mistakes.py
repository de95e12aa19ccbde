"""A mistake in a plant file is named by line, key, cause and the nearest valid name."""

import json

import pytest
import yaml

from planner.io import InputError, load_plant
from tests.support.small_plants import BAKERY, bakery_with, loaded, refusal

MISSPELT = [
    ("orders:", "ordres:", 23, "ordres", "orders"),
    ("durations: {oven", "duration: {oven", 20, "tasks.bake.duration", "durations"),
    ("max_wait", "maxwait", 10, "materials.dough.maxwait", "max_wait"),
    ("due:", "deu:", 24, "orders[0].deu", "due"),
    ("{oven: 40}", "{ovn: 40}", 20, "tasks.bake.durations.ovn", "oven"),
    ("{crew: 1}", "{Crew: 1}", 15, "tasks.mix.uses.Crew", "crew"),
    ("{flour: 5}", "{flower: 5}", 16, "tasks.mix.consumes.flower", "flour"),
    ("product: bread", "product: bred", 24, "orders[0].product", "bread"),
    ("storage: unit", "storage: same-unit", 10, "materials.dough.storage", "same_unit"),
    ("{light: {", "{Light: {", 5, "units.mixer.changeovers.Light", "light"),
    ("name: bakery", "timezone: Europe/Berln", 1, "timezone", "Europe/Berlin"),
    ("{oven: 40}", "{oven: 40mn}", 20, "tasks.bake.durations.oven", "min"),
]
WRONG = [
    ("name: bakery", "format: 2\nshifts: []", 1, "format", "format 2 is newer"),
    ("time_unit: 1min", "time_unit: 60", 2, "time_unit", "needs a unit"),
    ("  crew:", "  oven: {}\n  crew:", 7, "units", "duplicate key 'oven', first on line 6"),
    ("count: 2", "count: 0", 7, "units.crew.count", "at least 1"),
    ("count: 2", "count: 1.5", 7, "units.crew.count", "whole number"),
    ("[[600, 660]]", "[600, 660]", 6, "units.oven.downtime[0]", "a pair"),
    ("[[600, 660]]", "[[660, 600]]", 6, "units.oven.downtime[0]", "ends before it starts"),
    ("initial: 100", "initial: lots", 9, "materials.flour.initial", "number or 'unlimited'"),
    ("capacity: 50", "capacity: 5, initial: 6", 11, "materials.bread.initial", "capacity of 5"),
    ("max_wait: 30", "max_wait: 3, min_wait: 4", 10, "materials.dough.min_wait", "max_wait"),
    ("max_wait: 30", "initial: 5", 10, "materials.dough.initial", "no initial stock"),
    ("    durations: {oven: 40}\n", "", 19, "tasks.bake.durations", "is missing"),
    ("{oven: 40}", "{}", 20, "tasks.bake.durations", "at least one unit"),
    ("{oven: 40}", "[oven]", 20, "tasks.bake.durations", "must be a mapping"),
    ("{oven: 40}", "{oven: -4}", 20, "tasks.bake.durations.oven", "negative"),
    ("{mixer: 10}", "{crew: 10}", 14, "tasks.mix.durations.crew", "holds no batch"),
    ("{crew: 1}", "{mixer: 1}", 15, "tasks.mix.uses.mixer", "runs on this unit"),
    ("consumes: {dough: 5}", "consumes: {dough: 2}", 21, "tasks.bake.consumes.dough", "whole"),
    ("quantity: 10", "quantity: -1", 24, "orders[0].quantity", "negative"),
    ("quantity: 10", "quantity: 0", 24, "orders[0].quantity", "more than 0"),
    ("quantity: 10", "quantity: true", 24, "orders[0].quantity", "not true"),
    ("quantity: 10", "quantity: .nan", 24, "orders[0].quantity", "not '.nan'"),
    ("quantity: 10", "quantity: 1e12", 24, "orders[0].quantity", "limit of 1,000,000,000"),
    ("quantity: 10", "quantity: 0.0000001", 24, "orders[0].quantity", "6 decimals"),
    ("product: bread", "product: dough", 24, "orders[0].product", "cannot be ordered"),
    ("due: 120", "due: 14:30", 24, "orders[0].due", "a span or a time of day"),
    ("due: 120", "due: 15.01.2030", 24, "orders[0].due", "such as 2030-01-31T14:00"),
    ("due: 120", "due: 15 Jan 2030", 24, "orders[0].due", "such as 2030-01-31T14:00"),
    ("120}", "1}\n  - {id: a, product: bread, quantity: 1}", 25, "orders[1].id", "duplicate"),
    ("{oven: 40}", "!!python/name:os.system", 20, "tasks.bake.durations", "not supported"),
    ("{oven: 40}", "*times", 20, "tasks.bake.durations", "unknown anchor 'times'"),
    ("  bake:", "\tbake:", 19, "", "not tabs"),
    ("{oven: 40}", "{oven: 40", 21, "", "starts on line 20"),
    ("orders:", "---\norders:", 23, "", "a second document"),
    ("bake:", "ba\0ke:", 19, "", "NUL"),
    ("bake:", "ba\x1bke:", 19, "", "\\x1b"),
]


@pytest.mark.parametrize(("old", "new", "line", "key", "nearest"), MISSPELT)
def test_a_misspelt_name_gets_the_nearest_valid_one(tmp_path, old, new, line, key, nearest):
    error = refusal(tmp_path, bakery_with(old, new))
    assert (error.line, error.key) == (line, key)
    assert error.cause.endswith(f"did you mean '{nearest}'?")


@pytest.mark.parametrize(("old", "new", "line", "key", "cause"), WRONG)
def test_a_wrong_value_is_placed_and_explained(tmp_path, old, new, line, key, cause):
    error = refusal(tmp_path, bakery_with(old, new))
    assert (error.line, error.key) == (line, key)
    assert cause in error.cause


def test_the_message_has_file_line_key_and_cause(tmp_path):
    error = refusal(tmp_path, bakery_with("{oven: 40}", "{ovn: 40}").replace("\n", "\r\n"))
    assert str(error) == (
        f"{tmp_path / 'plant.yaml'}, line 20: tasks.bake.durations.ovn: "
        "unknown unit 'ovn'; did you mean 'oven'?"
    )


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"max_wait"', '"max_wiat"', "did you mean 'max_wait'?"),
        ('"max_wait"', '"storage"', "duplicate key 'storage'"),
        ('"max_wait": 30', '"max_wait": NaN', "finite number"),
        ('"max_wait": 30', '"max_wait" 30', "broken JSON"),
    ],
)
def test_json_has_lines_too(tmp_path, old, new, cause):
    text = json.dumps(yaml.safe_load(BAKERY), indent="\t")
    error = refusal(tmp_path, text.replace(old, new), "plant.json")
    assert error.line == text.count("\n", 0, text.index(old)) + 1
    assert cause in error.cause


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        ("", "plant.json", "is empty"),
        ("# nothing yet\n", "plant.yaml", "is empty"),
        ("- a list", "plant.yaml", "must be a mapping"),
        (b"\x89PNG\r\n\x1a\n\x81\x8d", "plant.yaml", "is not text"),
    ],
)
def test_a_file_that_is_no_plant(tmp_path, content, name, cause):
    assert cause in refusal(tmp_path, content, name).cause


@pytest.mark.parametrize(
    ("name", "code_page"), [("Пекарня", "cp1251"), ("Φούρνος", "cp1253"), ("面包烤箱", "gbk")]
)
def test_another_code_page_is_refused_rather_than_garbled(tmp_path, name, code_page):
    text = bakery_with("oven", name)
    assert name in loaded(tmp_path, text).units
    error = refusal(tmp_path, text.encode(code_page))
    assert error.line == 6
    assert "save it as UTF-8" in error.cause


@pytest.mark.parametrize("name", ["absent.yaml", "."])
def test_a_file_that_cannot_be_read(tmp_path, name):
    with pytest.raises(InputError, match="cannot be read"):
        load_plant(tmp_path / name)
