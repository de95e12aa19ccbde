"""Plant files and job shops: their keys, their mistakes, and the plant that they describe."""

from planner.io.plants.loader import Start, read_plant, read_plant_document

__all__ = ["Start", "read_plant", "read_plant_document"]
