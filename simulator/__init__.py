"""A simulated plant: physics, scenarios, virtual-time replay and an MQTT client."""
