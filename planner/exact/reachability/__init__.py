"""The search for a cheapest target state, with its passed and waiting lists."""
