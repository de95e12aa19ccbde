"""What the equipment does and forbids. It shares no logic with the planner or the daemon."""
