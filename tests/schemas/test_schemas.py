import json
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator, Draft202012Validator

from daemon.protocol.topics import Topic
from tests.schemas.regenerate import FILES, generated
from tests.support.asyncapi import ASYNCAPI, matching_messages
from tests.support.processes import ROOT

PLANT_SCHEMA = json.loads(FILES["plant"].read_text())
SMALL_PLANT = {
    "units": {"kettle": None},
    "materials": {"jam": None},
    "tasks": {"cook": {"durations": {"kettle": "1h"}, "produces": {"jam": 1}}},
}


@pytest.mark.parametrize("subject", FILES)
def test_the_committed_file_is_what_the_models_generate(subject):
    current = json.loads(generated(subject)) == json.loads(FILES[subject].read_text())
    assert current, "a model has changed; run: python -m tests.schemas.regenerate"


def test_the_plant_schema_is_valid_and_passes_the_examples():
    Draft202012Validator.check_schema(PLANT_SCHEMA)
    validator = Draft202012Validator(PLANT_SCHEMA)
    validator.validate(SMALL_PLANT)
    for folder in ["config/plants", "config/starter", "tests/cases", "tests/cases/extended"]:
        files = list((ROOT / folder).glob("*.yaml"))
        assert files
        for file in files:
            validator.validate(yaml.safe_load(file.read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    "mistake",
    [
        {"format": 2},
        {"oders": []},
        {"materials": {"jam": {"storage": "shelf"}}},
        {"tasks": {"cook": {"produces": {"jam": 1}}}},
        {"orders": [{"id": "a", "product": "jam", "quantity": -1}]},
    ],
)
def test_the_plant_schema_catches_mistakes(mistake):
    assert not Draft202012Validator(PLANT_SCHEMA).is_valid(SMALL_PLANT | mistake)


def test_the_asyncapi_document_is_valid_by_its_specification():
    specification = Path(__file__).parent / "asyncapi-specs" / "3.0.0.json"
    Draft7Validator(json.loads(specification.read_text(encoding="utf-8"))).validate(ASYNCAPI)
    assert set(ASYNCAPI["channels"]) >= set(Topic)


@pytest.mark.parametrize(
    ("event", "messages"),
    [
        ({"type": "unit_up", "unit": "R1", "extra": 1}, ["UnitUp"]),
        (
            {"type": "order_placed", "order": "a", "product": "X", "quantity": 2, "due": "8h"},
            ["OrderPlaced"],
        ),
        ({"type": "order_placed", "order": "a", "product": "X", "quantity": -2}, []),
        ({"type": "unit_up"}, []),
        ({"unit": "R1"}, []),
        ([{"type": "unit_up", "unit": "R1"}], ["EventArray"]),
    ],
)
def test_an_event_matches_the_one_message_of_its_type_if_it_is_sound(event, messages):
    assert matching_messages("events", event) == messages
    assert matching_messages("events/line/2", event) == messages
