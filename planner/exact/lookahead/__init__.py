"""A lower bound on the cost of finishing from a symbolic state."""
