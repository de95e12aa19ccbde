"""What the finished runs say of the plant's durations, and the plant to plan with."""
