"""Moves that edit a sequence, and the annealing that tries them, in compiled code."""
