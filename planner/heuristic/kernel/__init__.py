"""The compiled part of the improvement search.

Each automaton keeps its own local time: a unit knows when it is free, and a stock when each of
its lots is ready. A sequence of tasks is played by starting each at the earliest time that all
the automata it moves allow. Every write goes on a trail, so play can resume from any position.
"""
