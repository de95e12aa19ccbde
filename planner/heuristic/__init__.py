"""The first schedule and its improvement: searching the sequence in which the automata step."""
