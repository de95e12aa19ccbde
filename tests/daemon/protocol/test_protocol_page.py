"""docs/protocol.md against the models."""

import json
import re
from pathlib import Path
from typing import get_args

import pytest
from pydantic import TypeAdapter

from daemon.protocol.commands import AnyCommand, Start
from daemon.protocol.events import EVENT_MODELS
from daemon.protocol.replies import Ack, DaemonStatus, NoticeType
from daemon.protocol.schedule import Cause, Changes, ScheduledOperation, SchedulePayload
from daemon.protocol.state import StatePayload
from daemon.protocol.topics import Topic
from tests.support.rig import Rig, three_stage

PAGE = (Path(__file__).parents[3] / "docs" / "protocol.md").read_text()
NAMED = set(re.findall(r"`(\w+)\??`", PAGE))
PUBLISHED = [Ack, DaemonStatus, SchedulePayload, ScheduledOperation, Cause, Changes, StatePayload]


def test_every_topic_and_type_is_on_the_page():
    commands = [model.model_fields["type"].default for model in get_args(AnyCommand)]
    assert {*Topic, *NoticeType, *EVENT_MODELS, *commands} - NAMED == set()


@pytest.mark.parametrize("model", [*EVENT_MODELS.values(), *get_args(AnyCommand), *PUBLISHED])
def test_every_field_is_on_the_page(model):
    assert set(TypeAdapter(model).json_schema()["properties"]) - NAMED == set()


def test_the_examples_are_real_payloads():
    *events, command = re.findall(r"```json\n(.*?)```", PAGE, re.DOTALL)
    rig = Rig(three_stage())
    assert [rig.post(event.encode()).status for event in events] == ["accepted"] * 2
    assert Start.model_validate_json(command).document() == json.loads(command)
