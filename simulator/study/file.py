"""The study file, and the replications that it asks for."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Final

from pydantic import BeforeValidator, Field

from daemon.core.policy import Policy
from planner.io import Document, InputError, read_document, shown
from planner.io.fields import ByName, FileModel, Name
from planner.io.plants import read_plant_document
from planner.io.plants.warnings import doubts
from planner.io.values import parse_count
from planner.model.plant import Plant
from simulator.replay.closed_loop import REPLAY_SETTINGS
from simulator.replay.origin import plant_and_origin
from simulator.scenario import scenario_in
from simulator.scenario.file import Whole
from simulator.scenario.streams import Choices
from simulator.study.replication import Key, Replication

FORMAT: Final = 1
MOST_REPLICATIONS: Final = 100_000


def _count_or_list(seeds: object) -> object:
    if isinstance(seeds, list):
        return seeds
    return list(range(1, parse_count(seeds) + 1))


def _with_replay_defaults(settings: object) -> object:
    return REPLAY_SETTINGS | settings if isinstance(settings, dict) else settings


class StudyFile(FileModel):
    format: Whole = Field(default=FORMAT, ge=1)
    plant: str
    scenarios: Choices[str]
    seeds: Annotated[Choices[Whole], BeforeValidator(_count_or_list)] = tuple(range(1, 11))
    variants: ByName[dict[str, Any] | None]
    start: Name | None = None
    settings: Annotated[Policy, BeforeValidator(_with_replay_defaults)] = Field(
        default={}, validate_default=True
    )


@dataclass(frozen=True)
class Study:
    name: str
    variants: dict[str, dict[str, Any]]
    """What each one changes in the plant file. The first is the baseline."""
    scenarios: list[str]
    seeds: tuple[int, ...]
    replications: list[Replication]
    warnings: list[str]

    @property
    def baseline(self) -> str:
        return next(iter(self.variants))


def load_study(path: Path) -> Study:
    """Checks every variant, and every scenario against it, so that no mistake shows only later."""
    document = read_document(path)
    document.check_format(FORMAT)
    file = document.validate(StudyFile)
    _check_lists(file, document)
    plant_document = read_plant_document(_beside(path, file.plant))
    if not isinstance(plant_document.data, dict):
        raise plant_document.error([], "must be a mapping of keys to values")
    names = _scenario_names(file.scenarios)
    scenarios = {names[given]: read_document(_beside(path, given)) for given in file.scenarios}
    variants = {name: patch or {} for name, patch in file.variants.items()}
    replications: list[Replication] = []
    plants = {}
    for variant, patch in variants.items():
        keys = merge_patch(plant_document.data, patch)
        try:
            plants[variant], origin = plant_and_origin(keys, file.start, "`start`")
        except InputError as error:
            if error.key == "start" and file.start:
                raise document.error(["start"], error.cause) from None
            where = "is no valid plant" if patch else f"{file.plant} is no valid plant"
            raise document.error(["variants", variant], f"{where}: {error}") from None
        for name, scenario in scenarios.items():
            try:
                _check_scenario(scenario, plants[variant])
            except InputError as error:
                if not replications and not patch:
                    raise
                raise document.error(["variants", variant], f"does not suit {error}") from None
            replications += [
                Replication(Key(variant, name, seed), keys, scenario.data, origin, file.settings)
                for seed in file.seeds
            ]
    warnings = list(_warnings(plants))
    return Study(path.stem, variants, list(scenarios), file.seeds, replications, warnings)


def merge_patch(target: Any, patch: Any) -> Any:
    """RFC 7396: mappings merge, null removes a key, and anything else replaces."""
    if not isinstance(patch, dict):
        return patch
    merged = dict(target) if isinstance(target, dict) else {}
    for key, value in patch.items():
        if value is None:
            merged.pop(key, None)
        else:
            merged[key] = merge_patch(merged.get(key), value)
    return merged


def _check_lists(file: StudyFile, document: Document) -> None:
    if not file.variants:
        raise document.error(["variants"], "needs at least one entry")
    for key, entries in [("scenarios", file.scenarios), ("seeds", file.seeds)]:
        seen = set()
        for index, entry in enumerate(entries):
            if entry in seen:
                raise document.error([key, index], f"{shown(entry)} is listed twice")
            seen.add(entry)
    count = len(file.variants) * len(file.scenarios) * len(file.seeds)
    if count > MOST_REPLICATIONS:
        cause = f"would make {count:,} replays, and the limit is {MOST_REPLICATIONS:,}"
        raise document.error(["seeds"], cause)


def _beside(study_file: Path, given: str) -> Path:
    return study_file.parent / given.strip().replace("\\", "/")


def _scenario_names(paths: tuple[str, ...]) -> dict[str, str]:
    """The files' stems, unless two of them are the same."""
    stems = {path: _beside(Path(), path).stem for path in paths}
    return stems if len(set(stems.values())) == len(paths) else {path: path for path in paths}


def _check_scenario(scenario: Document, plant: Plant) -> None:
    if scenario_in(scenario, plant).endless:
        raise InputError("never ends: give it `until`", scenario.source)


def _warnings(plants: dict[str, Plant]) -> Iterator[str]:
    """A misspelt name in a patch adds something that nothing uses, and the plant is still valid."""
    (_, baseline), *others = plants.items()
    known = {*doubts(baseline), *_unused(baseline)}
    for name, plant in others:
        found = [doubt for doubt in (*doubts(plant), *_unused(plant)) if doubt not in known]
        if vars(plant) == vars(baseline):
            found.append("is the same plant as the baseline")
        yield from (f"variants.{name}: {doubt}" for doubt in found)


def _unused(plant: Plant) -> Iterator[str]:
    tasks = plant.tasks.values()
    units = {unit for task in tasks for unit in (*task.durations, *task.uses)}
    materials = {material for task in tasks for material in (*task.consumes, *task.produces)}
    for key, names, used in [
        ("units", plant.units, units),
        ("materials", plant.materials, materials),
    ]:
        yield from (f"{key}.{name}: no task names it" for name in names if name not in used)
