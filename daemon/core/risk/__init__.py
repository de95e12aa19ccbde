"""Plan for durations that vary, and say how sure each date is."""
