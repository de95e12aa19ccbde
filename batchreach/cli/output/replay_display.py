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
from batchreach.cli.output.report_text import headline_figures, remark_text, report_text
from batchreach.cli.output.status_text import print_status
from daemon.charts import history_chart, write_chart
from daemon.core.policy import Policy
from daemon.core.recovery import StoredStateError
from daemon.core.step import Record
from daemon.journal import JournalError, read_journal
from planner.io import InputError
from planner.model.plant import Plant
from planner.planning import prepare
from simulator.performance import Performance
from simulator.replay.closed_loop import ClosedLoop
from simulator.replay.commentary import Remark
from simulator.replay.journal import Retrospect, look_back
from simulator.report import Report
from simulator.scenario import Scenario
from simulator.tally import History, Tally


@dataclass
class Output:
    as_json: bool
    chart: Path | None
    document: dict[str, Any] = field(default_factory=dict)
    """What the JSON holds beside the figures."""

    def tell(self, remark: Remark | None) -> None:
        if remark and self.as_json:
            self.document.setdefault("journal", []).append(remark._asdict())
        elif remark:
            print(remark_text(remark))

    def close(self, figures: Performance, plant: Plant, tally: Tally, origin: datetime) -> None:
        if self.as_json:
            print(json.dumps(figures.document() | self.document))
        else:
            print(report_text(figures))
        if self.chart and (history := tally.history):
            chart = history_chart(
                plant,
                work=history.work,
                outages=history.outages.values(),
                orders=history.orders,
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
    loop.simulation.tally.history = output.new_history()
    report = _run_with_progress(loop, plant)
    if journal:
        _print_records(look_back(None, journal, policy, Tally()), None, output)
    output.close(report, plant, loop.simulation.tally, origin)
    if not report.sound:
        raise typer.Exit(ExitStatus.FAILED)


def _run_with_progress(loop: ClosedLoop, plant: Plant) -> Report:
    tally = loop.simulation.tally
    with Console(stderr=True).status("replaying") as status:
        return loop.run(
            lambda: status.update(
                f"time {loop.now / plant.time_unit:.0f}, {tally.completed} orders complete"
            )
        )


def replay_journal(path: Path, at: int | None, policy: Policy, output: Output) -> None:
    tally = Tally(output.new_history())
    try:
        with read_journal(path) as history:
            retrospect = _print_records(look_back(*history, policy, tally), at, output)
    except (JournalError, StoredStateError) as error:
        fail(str(error), ExitStatus.BAD_INPUT)
    if retrospect is None:
        raise InputError("holds no records", str(path))
    if at is not None:
        _show_state(retrospect, at, output)
    belief = retrospect.belief
    output.close(retrospect.performance(), belief.plant, tally, belief.clock.origin)


def _print_records(
    steps: Iterable[tuple[Retrospect, Remark | None]], until: int | None, output: Output
) -> Retrospect | None:
    retrospect = None
    for retrospect, remark in steps:
        seq = retrospect.belief.seq
        if until is not None and seq > until:
            raise InputError(f"the journal now begins at seq {seq}", "--at")
        output.tell(remark)
        if seq == until:
            break
    if not output.as_json:
        print()
    return retrospect


def _show_state(retrospect: Retrospect, at: int, output: Output) -> None:
    if retrospect.belief.seq < at:
        raise InputError(f"the journal ends at seq {retrospect.belief.seq}", "--at")
    prepare(announce)
    state, schedule = retrospect.plan_again()
    if output.as_json:
        output.document |= {"state": state.document(), "schedule": schedule and schedule.document()}
    else:
        print_status(state, schedule, online=False, everything=True)
        print()
