"""Shops in which each job is one batch that passes from unit to unit."""

from random import Random

from planner.io import plant_from_mapping

NO_WAIT = {"max_wait": 0}
FIXED_WAIT = {"min_wait": 4, "max_wait": 4}
RIGID_IN_UNIT = {"storage": "unit", "min_wait": 2, "max_wait": 2, "transfer_time": 3}
BLOCKING = {"storage": "unit"}
LIMITED_WAIT = {"min_wait": 1, "max_wait": 9}
TANK = {}


def chain_plant(
    seed, jobs, units, links, *, one_route, changeovers=False, due_dates=False, twins=False
):
    """Each material between two steps is one of the `links`. `twins` doubles each unit."""
    random, names = Random(seed), [f"U{unit}" for unit in range(units)]
    families = ("light", "dark", "sour") if changeovers else ()
    copies = ("", "b") if twins else ("",)
    materials, tasks, orders = {}, {}, []
    for job in (f"J{job}" for job in range(jobs)):
        family = {"family": random.choice(families)} if families else {}
        for step, unit in enumerate(names if one_route else random.sample(names, units)):
            output = job if step == units - 1 else f"{job}_{step}"
            materials[output] = {} if output == job else dict(random.choice(links))
            tasks[f"{job}_step{step}"] = family | {
                "durations": {unit + copy: random.randint(5, 60) for copy in copies},
                "consumes": {f"{job}_{step - 1}": 1} if step else {},
                "produces": {output: 1},
            }
        due = {"due": random.randint(20, 25 * (jobs + units)), "weight": random.randint(1, 5)}
        orders.append({"id": job, "product": job, "quantity": 1} | (due if due_dates else {}))

    def cleanings():
        times = {a: {b: random.randint(6, 10) for b in families if b != a} for a in families}
        return {"changeovers": times} if families else {}

    return plant_from_mapping(
        {
            "format": 1,
            "name": f"chains-{seed}",
            "time_unit": "1min",
            "units": {unit + copy: cleanings() for unit in names for copy in copies},
            "materials": materials,
            "tasks": tasks,
            "orders": orders,
            "objective": {"makespan": 1, "tardiness": int(due_dates)},
        }
    )
