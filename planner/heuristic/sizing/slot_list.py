"""Load, anneal and read out lists of slots: Python's side of the compiled code."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import numpy as np

from planner.automata.packing.tables import Records, joined, table
from planner.heuristic.decoder.setup import decoder_for
from planner.heuristic.sizing import moves
from planner.heuristic.sizing.slot_annealing import anneal_slots
from planner.heuristic.sizing.slot_tables import (
    gentle_values,
    has_prices,
    move_shares,
    run_quotas,
    runs_in_common,
    slots_for,
)
from planner.heuristic.sizing.slots import SKIPPED, SLOT
from planner.heuristic.solution import Solution, overwrite
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER

STEPS_PER_CALL = 30_000
MOST_RUNS = 20_000
"""A list is played without a break, so a longer one could not keep a time limit."""
_STEPS_PER_SLOT = 10
_STEPS_PER_ARRAY_CALL = 2_000
_RUNS_LATE_FOR_A_BATCH = 4
_SLOTS_OF_THE_END = 40
_TIE_BREAK = 0.01
_STEEP = 100


class SlotList:
    """Offline it must make every order. Live, it takes over what `base` has had to give up."""

    def __init__(self, base: Solution, seed: int) -> None:
        self.network = network = base.network
        self.base, self.runs = base, runs_in_common(base)
        structure, self.committed = network.structure, len(network.committed)
        blocked = {block.order for block in self.runs.blocked}
        orders = enumerate(network.orders, len(structure.tasks))
        self.orders = np.array([task for task, o in orders if o.id not in blocked], np.int64)
        self.quotas = run_quotas(base)
        largest = [
            max([mode.sizing.most if mode.sizing else 0 for mode in structure.modes[own]])
            for own in (slice(task.modes.start, task.modes.stop) for task in structure.tasks)
        ] + [0] * len(network.orders)
        entries = np.repeat(np.arange(len(self.quotas)), self.quotas)
        sizes = np.array(largest, np.int64)[entries].tolist()
        self.decoder = decoder_for(
            network, replace(self.runs, entries=entries.tolist(), sizes=sizes)
        )
        plant = self.decoder.plant
        self.decoder = self.decoder._replace(plant=plant._replace(tasks=joined(plant.tasks)))
        self._values, self._gentle_values = plant.tasks["value"], gentle_values(network)
        self._eased = 0.0
        self.first_cells = self.decoder.cells.copy()
        self.context = self.decoder.context[0]
        self.holds_stock, self.context["retimes"] = bool(self.context["retimes"]), False
        self.slots = slots_for(base, self.runs, self.quotas)
        self.state = self.slots.annealing[0]
        self.state["random"] = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0] | 1
        self.horizon = network.horizon if has_prices(network) or not network.live else FOREVER
        self.state["horizon"] = self.horizon
        self.typical_run = int(self.context["least_overdue"])
        self.state["live"], self.state["span"] = network.live, self.typical_run
        self.state["lateness_unit"] = _RUNS_LATE_FOR_A_BATCH * self.typical_run
        if not network.live:
            self.context["least_overdue"] = 1 + self.typical_run // 10
        self.scale = 1.0
        """What a typical run costs or earns."""

    @property
    def steps(self) -> int:
        return int(self.context["steps"])

    @property
    def placed(self) -> Records:
        """The runs of the list last loaded, and a row of sums."""
        return self.decoder.placed[: self.state["placed"] + 1]

    def current(self) -> Records:
        return joined(self.slots.current[: self.state["current_length"]])

    def best(self) -> Records | None:
        if self.state["best_cost"] == inf:
            return None
        best = joined(self.slots.best[: self.state["best_length"]])
        best["floats"] = best["fullness"] = 0
        best["cap"] = np.minimum(best["cap"], best["trimmed"])
        return best.compress(
            (best["size"] != SKIPPED) | np.isin(best["task"], self.orders) & (best["cap"] > 0)
        )

    def slots_of(self, sequence: Records) -> Records:
        """For a sequence with modes, which starts with the committed runs. Adds missing orders."""
        caps = np.where(sequence["size"], sequence["size"], FOREVER)
        columns = {name: sequence[name] for name in ("task", "mode", "earliest", "washes", "pin")}
        slots = table(SLOT, len(sequence), cap=caps, overflows=True, **columns)
        tasks = np.setdiff1d(self.orders, sequence["task"])
        modes = self.decoder.plant.tasks["first_mode"][tasks]
        return joined(slots, table(SLOT, len(tasks), task=tasks, mode=modes, cap=FOREVER))

    def load(self, slots: Records, *, loop: int | None = None) -> bool:
        """Play the slots, and repeat those from `loop` on. True if they keep all rules."""
        state = self.state
        self.context["steps"] += _STEPS_PER_ARRAY_CALL + _STEPS_PER_SLOT * len(slots)
        state["energy"] = state["violation"] = state["cost"] = inf
        if 2 * len(slots) + 2 * moves.SPARE_SLOTS >= len(self.slots.trial):
            return False
        overwrite(self.slots.trial[: len(slots)], slots)
        state["length"], state["loop"] = len(slots), len(slots) if loop is None else loop
        self.slots.shares[:] = move_shares(self.network.structure, loops=state["loop"] < len(slots))
        state["frozen"], state["tidying"] = self.committed, 0
        anneal_slots(self.decoder, self.slots, 0)
        return bool(state["violation"] == 0)

    def measure(self) -> None:
        """Take the scales of time and money from the list just loaded."""
        placed, state, context = self.placed, self.state, self.context
        span = int(placed["makespan"][-1]) - self.network.now
        until_horizon = self.horizon - self.network.now if self.horizon < FOREVER else 0
        state["span"] = max(span, until_horizon, self.typical_run)
        turnover = np.abs(np.diff(placed["price"])).sum() + context["makespan_rate"] * span
        turnover += abs(context["stock_rate"]) * state["span"]
        self.scale = float(turnover / max(1, len(placed) - 1)) or self.scale
        state["tie"] = _TIE_BREAK * self.scale

    def anneal(self, steps: int, temperature: float) -> None:
        if self.state["energy"] < inf:
            self.state["temperature"] = temperature
            anneal_slots(self.decoder, self.slots, steps)

    def ease(self, share: float) -> bool:
        """Forgive this share of the steep prices of leftovers, from the next `load` on.

        Only a plan in exact balance earns under them, and single changes never lead to one.
        False if there are none.
        """
        if self._gentle_values is None:
            return False
        self._eased = share
        kept = (_STEEP ** (1 - share) - 1) / (_STEEP - 1)
        values = self.decoder.plant.tasks["value"]
        values[:] = kept * self._values + (1 - kept) * self._gentle_values
        return True

    def ease_current(self, share: float) -> None:
        if share != self._eased and self.ease(share):
            self.state["best_cost"] = inf
            self.load(self.current(), loop=int(self.state["current_loop"]))

    def freeze_all_but_the_end(self, at_least: int = 0) -> None:
        """There moves are cheap, and a loop has left its worst."""
        length = self.state["length"]
        self.state["frozen"] = max(
            self.committed, min(at_least, length), length - _SLOTS_OF_THE_END
        )

    def reweigh(self, weight: float) -> None:
        if self.state["energy"] < inf:
            self.state["energy"] += (weight - self.state["weight"]) * self.state["violation"]
        self.state["weight"] = weight

    def tidy(self, slots: Records) -> Iterator[None]:
        """From the last run back, leave out or shrink those that gain nothing. Loads the result."""
        state = self.state
        state["tie"], state["weight"] = 1e-8 * self.scale, 1e9 * self.scale
        state["forgetting"] = 1
        self.load(slots)
        state["tidying"] = 2 * state["length"] if state["energy"] < inf else 0
        while state["tidying"]:
            self.anneal(STEPS_PER_CALL, 0)
            yield

    def solution(self) -> Solution | None:
        """The current list, if it keeps all rules."""
        if self.state["energy"] == inf or not self.load(self.current()):
            return None
        placed = joined(self.placed)
        sequence = joined(self.decoder.sequence[: len(placed) - 1])
        tasks, sizes = (sequence[name][self.committed :].tolist() for name in ("task", "size"))
        penalty = float(self.context["overdue_rate"] * placed["overdue"][-1])
        # The search credits nothing past the horizon, so as not to go there for profit.
        late = sequence[self.committed :][placed["end"][self.committed : -1] > self.horizon]
        amounts = np.where(late["size"], late["size"] / AMOUNT_PER_UNIT, 1)
        uncredited = float(amounts @ np.maximum(0, self._values[late["task"]]))
        return Solution(
            network=self.network,
            runs=replace(self.runs, entries=tasks, sizes=sizes),
            sequence=sequence,
            placed=placed,
            sources=self.decoder.sources[: len(sequence)].copy(),
            fills_gaps=False,
            cost=float(self.state["cost"]) - penalty - uncredited,
            penalty=penalty,
        )
