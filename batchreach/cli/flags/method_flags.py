"""The flags that run the reachability search alone, with chosen reductions."""

from typing import Annotated, Any

import typer

from planner.exact.method import Exploration, Method, NonLaziness, SleepSets

_PANEL = "Method (any of these runs the reachability search alone)"


def _flag(*names: str, text: str) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=_PANEL, show_default=False)


ExplorationFlag = Annotated[
    Exploration | None, _flag(text="Which waiting state is next. By default best-first.")
]
ImmediateTracesFlag = Annotated[
    bool,
    _flag("--immediate-traces", text="Never delay a start. Not exact where there is a max_wait."),
]
NonLazinessFlag = Annotated[
    NonLaziness | None,
    _flag(text="Drop useless waiting. By default ordinary; strict is not exact."),
]
SleepSetsFlag = Annotated[
    SleepSets | None,
    _flag(text="Drop reorderings of independent starts. By default normal; strict is not exact."),
]
NoLookaheadFlag = Annotated[
    bool, _flag("--no-lookahead", text="Prune only by the cost so far, not by a lower bound.")
]


def chosen_method(
    exploration: Exploration | None,
    immediate_traces: bool,
    non_laziness: NonLaziness | None,
    sleep_sets: SleepSets | None,
    no_lookahead: bool,
) -> Method | None:
    if not (exploration or immediate_traces or non_laziness or sleep_sets or no_lookahead):
        return None
    usual = Method()
    return Method(
        exploration or usual.exploration,
        immediate_traces,
        non_laziness or usual.non_laziness,
        sleep_sets or usual.sleep_sets,
        lookahead=not no_lookahead,
    )
