"""Warn of what a plant file says to no effect."""

import sys
from itertools import islice
from pathlib import Path

from planner.io.errors import printable
from planner.io.plants.warnings import doubts
from planner.model.plant import Plant

_MOST_SHOWN = 10


def warn(remark: str) -> None:
    print(f"warning: {printable(remark)}", file=sys.stderr)


def warn_of_doubts(plant: Plant, plant_file: Path) -> None:
    for doubt in islice(doubts(plant), _MOST_SHOWN):
        warn(f"{plant_file}: {doubt}")
