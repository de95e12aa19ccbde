"""A two-stage plant with batch sizes and a price, to vary."""

from copy import deepcopy

from planner.io import plant_from_mapping

_SYRUP = {
    "name": "syrup",
    "time_unit": "1h",
    "start": "2030-01-07T00:00",
    "units": {"kettle": {}, "filler": {}},
    "materials": {"juice": {"initial": "unlimited"}, "base": {}, "syrup": {"price": 5}},
    "tasks": {
        "boil": {
            "durations": {"kettle": 3},
            "sizes": [40, 100],
            "consumes": {"juice": 1},
            "produces": {"base": 1},
        },
        "fill": {
            "durations": {"filler": 1},
            "sizes": [10, 60],
            "consumes": {"base": 1},
            "produces": {"syrup": 1},
        },
    },
    "objective": {"makespan": 0, "horizon": 14},
}


def syrup_plant(**changes):
    """Each change is merged into that key of the plant file. None takes a key out."""
    return plant_from_mapping(_merged(deepcopy(_SYRUP), changes))


def _merged(keys, changes):
    for key, value in changes.items():
        if value is None:
            del keys[key]
        else:
            keys[key] = _merged(keys.get(key, {}), value) if isinstance(value, dict) else value
    return keys
