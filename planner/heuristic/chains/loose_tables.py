"""The tables of loose chains: between two runs, a batch waits in a tank for as long as it must."""

from typing import NamedTuple

import numpy as np

from planner.automata.network import NONE
from planner.automata.packing.pack import packing_of
from planner.automata.packing.tables import Integers, Records, record, table
from planner.heuristic.chains.structure import Chains

_RUN = record(
    chain="u4",
    unit="u4",  # The searches change it,
    duration="i8",  # and this with it.
    family="u4",
    choices="u4",
    release="i8",
    wait="i8",  # The least, from its end to the next run of its chain.
)
UNIT_STATE = record(free_at="i8", family="u8")


class LooseChains(NamedTuple):
    runs: Records
    first_runs: Records
    """By chain, and one more."""
    choices: Records
    """By run, the units that it can have."""
    modes: Integers
    """By run and unit, or NONE."""
    durations: Integers
    """By run and unit."""
    units: Records
    """As they are behind all that stays."""
    best_units: Integers
    best_ranks: Integers
    """By run: the best plan, as keys to sort its sequence by."""


def loose_chains(chains: Chains) -> LooseChains:
    solution, given = chains.solution, chains.runs
    plant, usable = packing_of(solution.network), np.array(solution.runs.equipment.usable)
    tasks = plant.tasks[solution.sequence["task"][given["position"]]]
    offsets = np.arange((tasks["end_mode"] - tasks["first_mode"]).max())
    offered = np.minimum(tasks["first_mode"][:, None] + offsets, tasks["end_mode"][:, None] - 1)
    modes = np.full((len(given), len(plant.units)), NONE)
    rows = np.arange(len(given))[:, None]
    modes[rows, plant.modes["unit"][offered]] = np.where(usable[offered], offered, NONE)
    units = table(UNIT_STATE, len(plant.units), family=plant.families)
    for unit, _, end, family in sorted(chains.busy, key=lambda span: span[2]):
        units[unit] = max(0, end), units["family"][unit] if family == NONE else family
    runs = table(
        _RUN,
        len(given),
        chain=given["chain"],
        unit=given["unit"],
        duration=given["duration"],
        family=np.where(given["family"] == NONE, plant.families + 1, given["family"]),
        choices=(modes != NONE).sum(axis=1),
        release=given["release"],
        wait=given["least_lag"] - given["duration"],
    )
    return LooseChains(
        runs=runs,
        first_runs=np.searchsorted(given["chain"], range(len(chains.prices) + 1)).astype(np.uint32),
        choices=np.argsort(modes == NONE, kind="stable")[:, : len(offsets)].astype(np.uint32),
        modes=modes,
        durations=plant.modes["duration"][modes],
        units=units,
        best_units=given["unit"].copy(),
        best_ranks=given["position"].copy(),
    )


def changeover_times(chains: Chains) -> Integers:
    """By unit and two families. The last stands for none, and the last but one for a first run."""
    plant = packing_of(chains.solution.network)
    before = np.array([*range(plant.families + 1), NONE])
    after = np.array([*range(plant.families), NONE, NONE])
    units = range(len(plant.units))
    return np.array([chains.changeovers(unit, before[:, None], after)[0] for unit in units])
