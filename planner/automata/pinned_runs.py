"""What becomes of a network's pins: where an earlier plan had them, and when one gives way."""

from dataclasses import replace

from planner.automata.network import Network, PinnedRun
from planner.model.calendar import earliest_start
from planner.model.quantities import FOREVER, Amount, Ticks
from planner.model.schedule import LiftedPin, Schedule


def with_pins_placed(network: Network, previous: Schedule) -> Network:
    """Note which of its task's runs each pinned one was, and try its unit there first."""
    structure, pins = network.structure, []
    runs = {run.id: run for run in previous.operations}
    for pin in network.pins:
        if run := runs.get(pin.id):
            ranks = [other.rank for other in previous.operations if other.task == run.task]
            before = sum(rank < run.rank for rank in ranks)
            own = [
                m for m in pin.modes if structure.units[structure.modes[m].unit].name == run.unit
            ]
            pin = pin._replace(
                modes=tuple(dict.fromkeys([*own, *pin.modes])),
                places=(before, before - len(ranks)),
                moved=pin.start is not None and pin.start > max(run.start, network.now),
            )
        pins.append(pin)
    return replace(network, pins=tuple(pins))


def with_pin_relaxed(
    network: Network, index: int, soonest: Ticks | None, runs: list[tuple[int, Amount]]
) -> Network:
    """A missed pin starts at `soonest` if it may, or else tries its next unit, or is lifted.

    `runs` has the task and size of each that the plan consists of.
    """
    pins, lifted = list(network.pins), network.lifted
    pin, tasks = pins[index], [network.structure.modes[each.modes[0]].task for each in pins]
    sizes = [size for task, size in runs if task == tasks[index]]
    needed = len(sizes) >= tasks[: index + 1].count(tasks[index])
    if pin.start is not None and soonest is not None and pin.start < soonest <= pin.latest:
        pins[index] = pin._replace(start=soonest)
    elif needed and len(pin.modes) > 1:
        pins[index] = pin._replace(modes=pin.modes[1:])
    else:
        del pins[index]
        reason = _obstacle(network, pin, sizes) if needed else "no order needs the run"
        lifted += (LiftedPin(pin.id, reason, soonest),)
    return replace(network, pins=in_order(pins), lifted=lifted)


def in_order(pins: list[PinnedRun]) -> tuple[PinnedRun, ...]:
    return tuple(sorted(pins, key=lambda pin: FOREVER if pin.start is None else pin.start))


def _obstacle(network: Network, pin: PinnedRun, sizes: list[Amount]) -> str:
    structure = network.structure
    mode = structure.modes[pin.modes[0]]
    if (sizing := mode.sizing) and not any(sizing.least <= size <= sizing.most for size in sizes):
        return f"no planned batch is of a size that {structure.units[mode.unit].name} takes"
    start = network.now if pin.start is None else pin.start
    for unit, share in ((mode.unit, 1), *mode.uses):
        name, needs = structure.units[unit].name, [(network.units[unit].calendar, share)]
        opens = earliest_start(needs, start, mode.duration, pausable=mode.pausable)
        if opens >= FOREVER or not network.units[unit].available:
            return f"{name} is down until further notice"
        if pin.start is not None and opens > pin.latest:
            return f"{name} is down or closed during the run"
    if pin.start is not None and structure.units[mode.unit].size == 1:
        name = structure.units[mode.unit].name
        for run in network.running:
            if structure.modes[run.mode].unit == mode.unit and run.end > pin.latest:
                return f"{name} is still busy then"
        for other in network.pins[: network.pins.index(pin)]:
            theirs = structure.modes[other.modes[0]]
            if theirs.unit == mode.unit and (other.start or 0) + theirs.duration > start:
                return f"{other.id} is pinned to {name} then"
    return "no way was found to have its inputs, units and tank room ready for it"
