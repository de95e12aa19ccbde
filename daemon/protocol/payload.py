"""The base of every payload."""

from typing import Any

from pydantic import BaseModel, ConfigDict

Number = int | float


class Payload(BaseModel):
    """Readers ignore fields that they do not know, so that new ones can be added."""

    model_config = ConfigDict(frozen=True, populate_by_name=True, use_attribute_docstrings=True)

    def document(self) -> dict[str, Any]:
        return self.model_dump(mode="json", by_alias=True)

    def encode(self) -> bytes:
        return self.__pydantic_serializer__.to_json(self, by_alias=True)


class SparsePayload(Payload):
    """Leaves out the fields that have no value."""

    def document(self) -> dict[str, Any]:
        return self.model_dump(mode="json", by_alias=True, exclude_none=True)

    def encode(self) -> bytes:
        return self.__pydantic_serializer__.to_json(self, by_alias=True, exclude_none=True)
