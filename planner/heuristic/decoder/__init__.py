"""Turn a sequence of runs into a schedule, in compiled code.

Each automaton keeps its own local time: a unit knows when it is free, and a stock when each of its
lots is ready. Run after run is placed at the earliest time that all it needs allows. Every write
goes on a trail, so decoding can resume from any position.
"""
