"""Add the changeovers to a trace that has none, for searches that do not yet place them."""

from planner.automata.network import NONE, Network, Step, Trace
from planner.model.calendar import Span
from planner.model.quantities import Ticks


def earliest_fit(downtime: tuple[Span, ...], start: Ticks, duration: Ticks) -> Ticks:
    for span in downtime:
        if start + duration <= span.start:
            break
        start = max(start, span.end)
    return start


def with_cleanings(network: Network, trace: Trace) -> Trace:
    structure, modes, cleanings = network.structure, network.modes, []
    family, cleaned = [u.family for u in network.units], [u.cleaned for u in network.units]
    empty_at = [unit.free_at for unit in network.units]
    under_way = [Step(-1, run.end, run.mode) for run in network.running]
    for step in (*under_way, *sorted(trace, key=lambda step: step.at)):
        mode = modes[step.mode]
        sources = [structure.places[place].unit for place in step.places]
        if (unit := mode.unit) == NONE:
            continue
        if mode.family != NONE and step.at >= 0:
            cleaning = structure.units[unit].changeover(family[unit], mode.family)
            ready = unit in sources or (cleaned[unit] and family[unit] == mode.family)
            if cleaning != NONE and not ready:
                duration = modes[cleaning].duration
                start = earliest_fit(network.units[unit].downtime, empty_at[unit], duration)
                cleanings.append(Step(start, start + duration, cleaning))
            family[unit], cleaned[unit] = mode.family, False
        for source in sources:
            empty_at[source] = step.at
        for taken in (unit, *dict(mode.uses)):
            empty_at[taken] = step.end
    return trace + cleanings
