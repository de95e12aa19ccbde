"""A broker, a daemon, a simulated plant and the dashboard in one process."""
