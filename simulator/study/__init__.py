"""Replay variants of a plant under the same scenarios and seeds, and compare them."""
