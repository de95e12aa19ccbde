"""The simulated plant on the wall clock, as an MQTT client."""

from simulator.live.client import PlantClient

__all__ = ["PlantClient"]
