"""The ways to improve a plan, and how the time is shared among them."""
