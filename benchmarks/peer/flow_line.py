"""A no-wait flow line is a travelling salesman's tour through its jobs."""

from itertools import accumulate

from benchmarks.peer.formulation import Formulation


class NoWaitFlowLine(Formulation):
    def __init__(self, plant, jobs):
        """`jobs` has each order's task names, in the order of the line."""
        super().__init__(plant, "circuit")
        self._jobs = list(jobs.items())
        self._offsets = [
            list(accumulate((min(self.durations(task).values()) for task in tasks), initial=0))
            for tasks in jobs.values()
        ]
        self._depot = len(jobs)
        nodes = range(len(jobs) + 1)
        self._arcs = {(a, b): self.cp.new_bool_var("") for a in nodes for b in nodes if a != b}
        self.cp.add_circuit([(*pair, used) for pair, used in self._arcs.items()])
        self.cp.minimize(sum(self._delay(*pair) * used for pair, used in self._arcs.items()))

    def _delay(self, before, after):
        """From the start of one job to that of the next, or to its end if it is the last."""
        if before == self._depot:
            return 0
        ends = self._offsets[before][1:]
        if after == self._depot:
            return ends[-1]
        return max(end - start for end, start in zip(ends, self._offsets[after], strict=False))

    def cost(self, solution):
        return round(solution.objective_value) * self.step_length

    def schedule(self, solution):
        following = dict(pair for pair, used in self._arcs.items() if solution.boolean_value(used))
        operations, orders, job, start = [], [], following[self._depot], 0
        while job != self._depot:
            order, tasks = self._jobs[job]
            times = [(start + offset) * self.step_length for offset in self._offsets[job]]
            operations += [
                {"task": task, "unit": min(self.durations(task)), "start": begin, "end": end}
                for task, begin, end in zip(tasks, times, times[1:], strict=False)
            ]
            orders.append({"id": order.id, "completed": times[-1]})
            start, job = start + self._delay(job, following[job]), following[job]
        operations.sort(key=lambda operation: operation["start"])
        return {"operations": operations, "orders": orders}
