"""CP-SAT interval models, written for each family of benchmark plants.

They read the three-stage plant, and plants whose products are chains of tasks (paint, pharma and
job shops), from the keys of a plant file with whole numbers for times.
"""

from collections import defaultdict
from itertools import pairwise, permutations

from ortools.sat.python import cp_model


class Model:
    def __init__(self, plant, horizon):
        self.plant, self.horizon, self.cp = plant, horizon, cp_model.CpModel()
        self.runs, self.done, self.on_unit = [], {}, defaultdict(list)

    def var(self, scale=1):
        return self.cp.new_int_var(0, self.horizon * scale, "")

    def choice(self, units):
        picks = {u: self.cp.new_bool_var("") for u in units}
        self.cp.add_exactly_one(picks.values())
        return picks

    def run(self, task, picks=None, rank=0, source=None):
        durations = self.plant["tasks"][task]["durations"]
        picks, start, end = picks or self.choice(durations), self.var(), self.var()
        self.cp.add(end == start + sum(d * picks[u] for u, d in durations.items()))
        self.runs.append((task, picks, start, end, rank, source))
        return picks, start, end

    def span(self, start, end, present=True, least=0, scale=1):
        size = self.cp.new_int_var(least, self.horizon * scale, "")
        return self.cp.new_optional_interval_var(start, size, end, present, "")

    def plain_run(self, task):
        picks, start, end = self.run(task)
        for u, d in self.plant["tasks"][task]["durations"].items():
            self.on_unit[u].append(
                self.cp.new_optional_fixed_size_interval_var(start, d, picks[u], "")
            )
        return picks, start, end


def is_three_stage(plant):
    return plant["name"].startswith("three-stage")


def three_stage(plant):
    tasks, tanks, loads = plant["tasks"], defaultdict(list), defaultdict(list)
    m = Model(plant, 40 * sum(o["quantity"] for o in plant["orders"]) + 100)
    for order in plant["orders"]:
        p = order["product"]
        raw, feed, tank = ("A", "B11", "B31") if p == "X" else ("B", "B13", "B32")
        previous = 0
        for k in range(order["quantity"]):
            if k % 2 == 0:
                _, ship, m.done[order["id"]] = m.plain_run(f"ship_{p}")
            picks, charge, charged = m.run(f"charge_{raw}")
            _, react, reacted = m.run(f"react_{p}", picks)
            _, drain, drained = m.run(f"drain_{p}", picks, rank=1)
            for rule in (react >= charged, drain == reacted, ship >= drained, drain >= previous):
                m.cp.add(rule)
            previous = drained
            for u in picks:
                work = sum(
                    tasks[t]["durations"][u] for t in (f"charge_{raw}", f"react_{p}", f"drain_{p}")
                )
                m.on_unit[u].append(m.span(charge, drained, picks[u], work))
                loads[u].append(work * picks[u])
            for name, buffer, used in ((f"fill_{raw}", feed, charge), ("fill_C", "B12", react)):
                _, fill, filled = m.plain_run(name)
                m.cp.add(used >= filled)
                tanks[buffer].append(m.span(fill, used))
                m.runs[-1] = (*m.runs[-1][:4], 1, None)  # takers of a tank go before its fillers
            tanks[tank].append(m.span(drain, ship))
        ships = [start for task, _, start, *_ in m.runs if task == f"ship_{p}"]
        for a, b in pairwise(ships):
            m.cp.add(a <= b)
    for tank, spans in tanks.items():
        m.cp.add_cumulative(spans, [1] * len(spans), plant["materials"][tank]["capacity"])
    return m, loads


def chains(plant):
    tasks, materials = plant["tasks"], plant["materials"]
    maker = {next(iter(t["produces"])): name for name, t in tasks.items()}
    blocking = any(s.get("storage") == "unit" for s in materials.values())
    cleaning = max(
        [
            0,
            *(
                t
                for u in plant["units"].values()
                for row in u.get("changeovers", {}).values()
                for t in row.values()
            ),
        ]
    )
    batches = max(o["quantity"] for o in plant["orders"])
    m = Model(plant, batches * sum(max(t["durations"].values()) + cleaning for t in tasks.values()))
    # Slots order the transfers within a tick, so that two full units cannot swap.
    slots, loads = len(plant["units"]) + 1, defaultdict(list)
    for order in plant["orders"]:
        path, material = [], order["product"]
        while material in maker:
            path.insert(0, (maker[material], material))
            material = next(iter(tasks[maker[material]]["consumes"]))
        m.done[order["id"]], previous = m.var(), 0
        for _ in range(order["quantity"]):
            steps = []
            for i, (task, _) in enumerate(path):
                if blocking:
                    rank, exact = m.cp.new_int_var(0, slots - 1, ""), m.var(slots)
                    steps.append(
                        (
                            *m.run(
                                task,
                                rank=rank,
                                source=(path[i - 1][1], steps[-1][0]) if i else None,
                            ),
                            exact,
                        )
                    )
                    m.cp.add(exact == slots * steps[-1][1] + rank)
                else:
                    steps.append((*m.plain_run(task), None))
            for (task, made), (picks, _, end, exact), after in zip(
                path, steps, [*steps[1:], None], strict=True
            ):
                if after:
                    m.cp.add_linear_constraint(
                        after[1] - end, 0, materials[made].get("max_wait", m.horizon)
                    )
                for u, d in tasks[task]["durations"].items():
                    loads[u].append(d * picks[u])
                    if blocking:
                        m.on_unit[u].append(
                            m.span(
                                exact,
                                after[3] + 1 if after else slots * end,
                                picks[u],
                                slots * (d - 1),
                                slots,
                            )
                        )
            m.cp.add(steps[0][1] >= previous)
            previous = steps[0][1]
            m.cp.add(m.done[order["id"]] >= steps[-1][2])
    for u, spec in plant["units"].items():
        runs = [r for r in m.runs if u in r[1]] if "changeovers" in spec else []
        # Pairwise gaps are exact unless a detour beats a cleaning.
        for i, j in permutations(range(len(runs)), 2):
            if i < j:
                first = m.cp.new_bool_var("")
                for a, b, literal in ((runs[i], runs[j], first), (runs[j], runs[i], ~first)):
                    m.cp.add(b[2] >= a[3] + gap(plant, u, a[0], b[0])).only_enforce_if(
                        literal, a[1][u], b[1][u]
                    )
    return m, loads


def gap(plant, unit, before, after):
    families = [plant["tasks"][t].get("family") for t in (before, after)]
    return plant["units"][unit].get("changeovers", {}).get(families[0], {}).get(families[1], 0)
