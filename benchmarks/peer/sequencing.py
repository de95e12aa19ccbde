"""The order of the runs on a unit, where intervals alone say too little or propagate badly."""

from collections import defaultdict
from itertools import combinations, permutations, product

from ortools.sat.python.cp_model import Domain

from benchmarks.peer.formulation import Clean, NotCoveredError, cleanings_of
from planner.model.plant import NEVER

_NEAR = 16
"""Where nothing is to be proved, arcs join only runs within so many places by due date."""


def add_sequences(m):
    if m.structure.no_wait:
        return _add_offsets(m)
    if m.structure.flow_line:
        return _add_job_pairs(m)
    for name, unit in m.plant.units.items():
        runs = [run for run in m.runs if name in run.picks]
        cleaned = unit.has_changeovers or unit.wash
        if cleaned and not all(m.plant.tasks[run.task].family for run in runs):
            raise NotCoveredError(f"some tasks on {name} have no family")
        if cleaned and not _pairs_suffice(m, name, runs):
            _add_circuit(m, name, runs)
        elif runs and (cleaned or (m.structure.blocking and unit.count == 1)):
            _add_run_pairs(m, name, runs)
    return None


def _add_offsets(m):
    """A no-wait job is rigid, so two jobs clash at certain distances between their starts."""
    m.name, jobs = "job offsets", []
    for job in m.structure.jobs:
        spans, offset = defaultdict(list), 0
        for step in job:
            [(unit, duration)] = m.durations(step.task).items()
            spans[unit].append((offset, offset + duration))
            offset += duration
        jobs.append((m.run_of[job[0]].start, spans))
    for (start, spans), (other_start, others) in combinations(jobs, 2):
        clashes = [
            [begin - other_end + 1, end - other_begin - 1]
            for unit in spans.keys() & others.keys()
            for (begin, end), (other_begin, other_end) in product(spans[unit], others[unit])
        ]
        allowed = Domain.from_intervals(clashes).complement()
        allowed = allowed.intersection_with(Domain(-m.horizon, m.horizon))
        m.cp.add_linear_expression_in_domain(other_start - start, allowed)


def _add_job_pairs(m):
    """On a line without buffers, one Boolean orders two jobs on every unit."""
    m.name = "pairs of jobs"
    m.ordered_in_pairs = dict.fromkeys(m.plant.units, len(m.structure.jobs))
    for one, other in combinations(m.structure.jobs, 2):
        first = m.cp.new_bool_var("")
        for a, b in zip(map(m.run_of.get, one), map(m.run_of.get, other), strict=True):
            m.cp.add(b.start >= a.leaves).only_enforce_if(first)
            m.cp.add(a.start >= b.leaves).only_enforce_if(~first)


def _changeover(m, unit, before, after):
    if before.taker is after:
        raise NotCoveredError(f"a batch may stay in {unit}, which needs changeovers")
    return m.plant.units[unit].changeover(*(m.plant.tasks[r.task].family for r in (before, after)))


def _only_gaps(unit):
    """Whether its changeovers need nothing but time. Downtime from time 0 is in the way of none."""
    down = unit.shifts or any(span.start > 0 for span in unit.downtime)
    return not (unit.wash or down or any(each.cost or each.uses for each in cleanings_of(unit)))


def _pairs_suffice(m, name, runs):
    """Whether changeovers are only gaps, which no run in between can shorten."""
    unit = m.plant.units[name]
    if not _only_gaps(unit):
        return False
    families = {m.plant.tasks[run.task].family for run in runs}
    always_first = all(runs[0] in run.inputs.values() for run in runs[1:])
    tasks = [m.plant.tasks[task] for task in {run.task for run in runs[always_first:]}]
    longest = max((unit.changeover(a, b).time for a in families for b in families), default=0)
    if longest == NEVER.time:
        return False
    return all(
        unit.changeover(a, via.family).time
        + via.durations[name]
        + unit.changeover(via.family, b).time
        >= unit.changeover(a, b).time
        for via in tasks
        if via.durations[name] < longest
        for a in families
        for b in families
    )


def _add_run_pairs(m, unit, runs):
    m.name, cleaned = "pairs of runs", m.plant.units[unit].has_changeovers
    if cleaned:
        m.cleaned_in_gaps.append(unit)
    else:
        m.ordered_in_pairs[unit] = len(runs)
    for one, other in combinations(runs, 2):
        first = m.cp.new_bool_var("")
        m.by_due_date.append(first)
        for a, b, ordered in ((one, other, first), (other, one, ~first)):
            both = [on for on in (ordered, a.picks[unit], b.picks[unit]) if on is not True]
            gap = _changeover(m, unit, a, b).time // m.step if cleaned else 0
            m.cp.add(b.start >= a.leaves + gap).only_enforce_if(both)
            _forbid_swap(m, a, b, both)


def _forbid_swap(m, before, after, literals):
    """A unit is entered only after the run that empties it has been listed."""
    if before.taker not in (None, after) and not isinstance(after.rank, int):
        m.cp.add(after.rank > before.taker.rank).only_enforce_if(literals)


def _add_circuit(m, name, runs):
    """Arcs join neighbours, so each changeover and wash is an interval with its needs and price."""
    m.name, cp, wash = "circuits", m.cp, m.plant.units[name].wash
    node = {run: number for number, run in enumerate(runs, start=1)}
    arcs = [(0, 0, cp.new_bool_var(""))]
    if only_gaps := _only_gaps(m.plant.units[name]):
        m.cleaned_in_gaps.append(name)
    near_only = not m.exact and not m.hinted
    cleaned_at = {run: m.time() for run in runs if not only_gaps}
    washed = {run: cp.new_bool_var("") for run in runs if wash}
    since_cleaning = {run: cp.new_int_var(1, wash.every, "") for run in runs if wash}
    entries = {run: [] for run in runs}
    for before, after in permutations(runs, 2):
        if (cleaning := _changeover(m, name, before, after)) == NEVER:
            continue
        if near_only and abs(node[before] - node[after]) > _NEAR:
            continue
        used = cp.new_bool_var("")
        if node[before] > node[after]:
            m.by_due_date.append(~used)
        else:
            after.arcs_in.append(used)
        arcs.append((node[before], node[after], used))
        if not only_gaps:
            cp.add(cleaned_at[after] >= before.leaves).only_enforce_if(used)
        cp.add(after.start >= before.leaves + cleaning.time // m.step).only_enforce_if(used)
        _forbid_swap(m, before, after, used)
        entries[after].append((cleaning, used))
        if wash and not cleaning.time:
            more = since_cleaning[after] > since_cleaning[before]
            cp.add(more).only_enforce_if(used, ~washed[after])
    for run, number in node.items():
        first, pick = cp.new_bool_var(""), run.picks[name]
        arcs += [(0, number, first), (number, 0, cp.new_bool_var(""))]
        if pick is not True:
            arcs.append((number, number, ~pick))
        run.cleaning_variables += [each[run] for each in (washed, cleaned_at) if each]
        kinds = {repr(cleaning): cleaning for cleaning, _ in entries[run]}
        for kind in kinds.values():
            if (kind.time or kind.cost) and not only_gaps:
                needed = m.any_of([used for cleaning, used in entries[run] if cleaning == kind])
                _add_cleaning(m, name, run, kind, cleaned_at[run], needed)
        if wash:
            without_changeover = [used for cleaning, used in entries[run] if not cleaning.time]
            cp.add_bool_or(without_changeover).only_enforce_if(washed[run])
            _add_cleaning(m, name, run, wash.cleaning, cleaned_at[run], washed[run], wash=True)
    cp.add_circuit(arcs)


def _add_cleaning(m, unit, before_run, cleaning, start, needed, wash=False):
    if cleaning.cost:
        m.other_costs.append(cleaning.cost / m.step_length * needed)
    if not (length := cleaning.time // m.step):
        return
    m.cp.add(before_run.start >= start + length).only_enforce_if(needed)
    uses = {unit: 1, **cleaning.uses}
    if (starts := m.cleaning_starts(tuple(uses.items()), length)) is not None:
        m.cp.add_linear_expression_in_domain(start, starts).only_enforce_if(needed)
    for pool, count in cleaning.uses.items():
        m.take(pool, start, length, needed, count)
    family = m.plant.tasks[before_run.task].family
    m.cleans.append(Clean(unit, family, cleaning, start, needed, wash))
