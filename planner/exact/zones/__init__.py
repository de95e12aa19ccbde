"""Symbolic states: when a move can start from one, and what follows from it."""
