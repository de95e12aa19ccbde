"""Faster searches for plans whose batches are chains of runs.

Each works on a simpler model than the plant, and only proposes a sequence. The decoder places it
under all the rules, so what a model leaves out can cost quality, but never validity.
"""
