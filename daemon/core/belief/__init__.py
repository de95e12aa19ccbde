"""The plant as the daemon believes it to be: a fold over the journal."""
