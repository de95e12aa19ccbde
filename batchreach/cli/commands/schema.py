"""`batchreach schema`: describe the plant file or the topics for other programs."""

import json
from enum import StrEnum
from typing import Annotated, Any

import typer
from pydantic.json_schema import GenerateJsonSchema

from planner.io.plants.schema import PlantFile


class Subject(StrEnum):
    PLANT = "plant"
    TOPICS = "topics"


def schema(
    subject: Annotated[Subject, typer.Argument(help="What to describe.")] = Subject.PLANT,
) -> None:
    """Print the JSON Schema of plant files, or the AsyncAPI document of the MQTT topics."""
    from daemon.asyncapi import asyncapi_document

    document = _plant_schema() if subject is Subject.PLANT else asyncapi_document()
    print(json.dumps(document, indent=2))


class _WithoutFieldTitles(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _plant_schema() -> dict[str, Any]:
    generated = PlantFile.model_json_schema(schema_generator=_WithoutFieldTitles)
    for entry in ("UnitEntry", "MaterialEntry"):
        generated["$defs"][entry]["type"] = ["object", "null"]  # A name alone takes the defaults.
    return {"$schema": GenerateJsonSchema.schema_dialect, **generated}
