"""An online scheduler for multi-product batch plants.

>>> import batchreach
>>> plant = batchreach.load("config/plants/three-stage.yaml")
>>> batchreach.solve(plant, time_limit=1).cost
98
"""

from batchreach.api import Plant, load, solve, verify
from batchreach.results import Schedule
from batchreach.version import __version__
from planner.checker import Violation
from planner.io import InputError
from planner.io.schedule_json import Changeover, Completion, Operation

__all__ = [
    "Changeover",
    "Completion",
    "InputError",
    "Operation",
    "Plant",
    "Schedule",
    "Violation",
    "__version__",
    "load",
    "solve",
    "verify",
]
