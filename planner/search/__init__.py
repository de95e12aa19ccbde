"""The first schedule and its improvement: annealing the sequence in which the automata step."""
