"""Carry out a replay, and show what came of it."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

import typer
from rich.console import Console

from batchreach.cli.exit_status import ExitStatus, fail
from batchreach.cli.output.files import writing
from batchreach.cli.output.progress import announce
from batchreach.cli.output.report_text import (
    durations_text,
    headline_figures,
    remark_text,
    report_text,
)
from batchreach.cli.output.status_text import print_status
from daemon.charts import history_chart, write_chart
from daemon.core.policy import Policy
from daemon.core.recovery import StoredStateError
from daemon.core.step import Record
from daemon.journal import JournalError, read_journal
from daemon.protocol.state import LearnedDuration
from planner.io import InputError
from planner.model.plant import Plant
from planner.planning import prepare
from simulator.replay.closed_loop import ClosedLoop
from simulator.replay.journal import JournalReplay, replay_records
from simulator.replay.journal_lines import JournalLine
from simulator.reporting.performance import Performance
from simulator.reporting.report import Report
from simulator.reporting.statistics import History, Statistics
from simulator.scenario import Scenario


@dataclass
class Output:
    as_json: bool
    chart: Path | None
    document: dict[str, Any] = field(default_factory=dict)
    """What the JSON holds beside the figures."""

    def tell(self, remark: JournalLine | None) -> None:
        if remark and self.as_json:
            self.document.setdefault("journal", []).append(remark._asdict())
        elif remark:
            print(remark_text(remark))

    def show_durations(self, durations: list[LearnedDuration]) -> None:
        if self.as_json:
            self.document["durations"] = [each.document() for each in durations]
        elif durations:
            print(durations_text(durations), end="\n\n")

    def close(
        self, figures: Performance, plant: Plant, statistics: Statistics, origin: datetime
    ) -> None:
        if self.as_json:
            print(json.dumps(figures.document() | self.document))
        else:
            print(report_text(figures))
        if self.chart and (history := statistics.history):
            chart = history_chart(
                plant,
                work=history.work,
                outages=history.outages.values(),
                orders=history.orders,
                levels=history.levels,
                facts=headline_figures(figures),
                origin=origin,
            )
            with writing(self.chart):
                write_chart(self.chart, chart)

    def new_history(self) -> History | None:
        return History() if self.chart else None


def replay_scenario(
    plant: Plant,
    origin: datetime,
    scenario: Scenario,
    policy: Policy,
    explain: bool,
    output: Output,
) -> None:
    prepare(announce)
    journal: list[Record] | None = [] if explain else None
    loop = ClosedLoop(plant, scenario, policy, origin=origin, journal=journal)
    loop.simulation.statistics.history = output.new_history()
    report = _run_with_progress(loop, plant)
    if journal:
        _print_records(replay_records(None, journal, policy, Statistics()), None, output)
    output.close(report, plant, loop.simulation.statistics, origin)
    if not report.sound:
        raise typer.Exit(ExitStatus.FAILED)


def _run_with_progress(loop: ClosedLoop, plant: Plant) -> Report:
    statistics = loop.simulation.statistics
    with Console(stderr=True).status("replaying") as status:
        return loop.run(
            lambda: status.update(
                f"time {loop.now / plant.time_unit:.0f}, {statistics.completed} orders complete"
            )
        )


def replay_journal(path: Path, at: int | None, policy: Policy, output: Output) -> None:
    statistics = Statistics(output.new_history())
    try:
        with read_journal(path) as history:
            replayed = _print_records(replay_records(*history, policy, statistics), at, output)
    except (JournalError, StoredStateError) as error:
        fail(str(error), ExitStatus.BAD_INPUT)
    if replayed is None:
        raise InputError("holds no records", str(path))
    if at is not None:
        _show_state(replayed, at, output)
    output.show_durations(replayed.durations())
    belief = replayed.belief
    output.close(replayed.performance(), belief.plant, statistics, belief.clock.origin)


def _print_records(
    steps: Iterable[tuple[JournalReplay, JournalLine | None]], until: int | None, output: Output
) -> JournalReplay | None:
    replayed = None
    for replayed, remark in steps:
        seq = replayed.belief.seq
        if until is not None and seq > until:
            raise InputError(f"the journal now begins at seq {seq}", "--at")
        output.tell(remark)
        if seq == until:
            break
    if not output.as_json:
        print()
    return replayed


def _show_state(replayed: JournalReplay, at: int, output: Output) -> None:
    if replayed.belief.seq < at:
        raise InputError(f"the journal ends at seq {replayed.belief.seq}", "--at")
    prepare(announce)
    state, schedule = replayed.plan_again()
    if output.as_json:
        output.document |= {"state": state.document(), "schedule": schedule and schedule.document()}
    else:
        print_status(state, schedule, online=False, everything=True)
        print()
