"""Bounds from linear and mixed-integer programs that every schedule satisfies."""
