"""What the plant does with the messages of the daemon, and the snapshots that it answers with."""
