"""Standard job-shop and flexible job-shop files, as the plant files they stand for."""

import re
from collections.abc import Iterator
from typing import Any

from planner.io import limits
from planner.io.errors import InputError, shown
from planner.io.spans import LONGEST_SPAN
from planner.model.quantities import counted

_Step = dict[str, int]
"""The time that one step of a job takes, by machine."""

_WHOLE_NUMBER = re.compile(r"([0-9]{1,18})(\.0*)?")
_MOST_MACHINES = 10_000
_MOST_NUMBERS = limits.VALUES // 10


def shop_as_plant_file(text: str, source: str, *, flexible: bool) -> dict[str, Any]:
    """One unit for each machine, and a chain of tasks with one order for each job."""
    if len(text.split(maxsplit=_MOST_NUMBERS)) > _MOST_NUMBERS:
        raise InputError(f"has more than the limit of {_MOST_NUMBERS:,} numbers", source)
    lines = list(_lines(text, source))
    if not lines:
        raise InputError("is empty", source)
    header, *job_lines = lines
    jobs = header.take("the number of jobs", range(1, _MOST_NUMBERS))
    count = header.take("the number of machines", range(1, _MOST_MACHINES + 1))
    if len(job_lines) != jobs:
        raise header.error(f"announces {counted(jobs, 'job')}, but the file has {len(job_lines)}")
    machines = range(1, count + 1) if flexible else range(count)
    read = _flexible_job if flexible else _plain_job
    return _plant_file(machines, [read(line, machines) for line in job_lines])


class _Line:
    def __init__(self, words: list[str], source: str, number: int) -> None:
        self.remaining, self.source, self.number = words[::-1], source, number

    def take(self, what: str, allowed: range) -> int:
        if not self.remaining:
            raise self.error(f"ends where {what} should be")
        word = self.remaining.pop()
        match = _WHOLE_NUMBER.fullmatch(word)
        if not match or int(match[1]) not in allowed:
            span = f"a whole number from {allowed[0]} to {allowed[-1]:,}"
            raise self.error(f"{what} must be {span}, not {shown(word)}")
        return int(match[1])

    def take_machine_and_time(self, machines: range) -> tuple[str, int]:
        machine = self.take("a machine", machines)
        return f"M{machine}", self.take("a time", range(LONGEST_SPAN // 10**6))

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.source, self.number)


def _lines(text: str, source: str) -> Iterator[_Line]:
    for number, line in enumerate(text.split("\n"), start=1):
        if words := line.partition("#")[0].split():
            yield _Line(words, source, number)


def _plain_job(line: _Line, machines: range) -> list[_Step]:
    steps = []
    while line.remaining:
        steps.append(dict([line.take_machine_and_time(machines)]))
    return steps


def _flexible_job(line: _Line, machines: range) -> list[_Step]:
    steps = []
    for _ in range(line.take("the number of steps", range(1, _MOST_NUMBERS))):
        choices = line.take("the number of machines for a step", range(1, len(machines) + 1))
        steps.append(dict(line.take_machine_and_time(machines) for _ in range(choices)))
        if len(steps[-1]) < choices:
            raise line.error("a step lists a machine twice")
    if line.remaining:
        raise line.error(f"has more numbers than are needed for {counted(len(steps), 'step')}")
    return steps


def _plant_file(machines: range, jobs: list[list[_Step]]) -> dict[str, Any]:
    materials: dict[str, Any] = {}
    tasks, orders = {}, []
    for number, steps in enumerate(jobs, start=1):
        job = f"J{number}"
        stages = [f"{job}_raw", *(f"{job}_{step}" for step in range(1, len(steps))), job]
        materials |= {stage: {} for stage in stages} | {stages[0]: {"initial": 1}}
        for step, durations in enumerate(steps, start=1):
            flows = {"consumes": {stages[step - 1]: 1}, "produces": {stages[step]: 1}}
            tasks[f"{job}_step{step}"] = {"durations": durations, **flows}
        orders.append({"id": job, "product": job, "quantity": 1})
    units: dict[str, Any] = {f"M{machine}": {} for machine in machines}
    return {"units": units, "materials": materials, "tasks": tasks, "orders": orders}
