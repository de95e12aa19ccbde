"""What decides when a job starts: the daemon's commands, or its schedule."""
