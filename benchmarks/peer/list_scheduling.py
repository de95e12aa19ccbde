"""Steer CP-SAT to a first schedule the way a list scheduler would build one.

With due dates and changeovers, its own search starts from a very late schedule, or finds none.
"""

from collections import Counter

from ortools.sat.python import cp_model


def list_scheduling_model(m):
    """A copy of the model with every sequence by due date, and its decisions in that order."""
    cp, load, placed = m.cp.clone(), Counter(), set()
    cp.add_bool_and(m.by_due_date)

    def try_true(literals):
        if open_ones := [literal for literal in literals if literal is not True]:
            cp.add_decision_strategy(open_ones, cp_model.CHOOSE_FIRST, cp_model.SELECT_MAX_VALUE)

    def try_least(variables):
        cp.add_decision_strategy(variables, cp_model.CHOOSE_FIRST, cp_model.SELECT_MIN_VALUE)

    for order, batches in m.structure.last_steps.items():
        for last in batches:
            runs = [m.run_of[step] for step in last.chain() if step not in placed]
            placed.update(last.chain())
            for run in runs:
                durations = m.durations(run.task)
                units = sorted(run.picks, key=lambda unit: load[unit] + durations[unit])
                load.update({unit: durations[unit] for unit in units[:1]})
                try_true([run.picks[unit] for unit in units])
                try_true(run.arcs_in[::-1])
            # The last step first, since wait limits tie the others to it.
            try_least([run.start for run in reversed(runs)])
            try_least([variable for run in runs for variable in run.cleaning_variables])
        try_least([m.done[order.id]])
    return cp
