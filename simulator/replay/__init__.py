"""The daemon's own core in virtual time, fed by a simulated plant or by a recorded journal."""
