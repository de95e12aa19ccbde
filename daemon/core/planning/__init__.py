"""When to plan, what to plan from, and which result to adopt."""
