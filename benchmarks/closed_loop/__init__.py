"""The cost that a disturbed plant really achieves, under the daemon and under simpler rules."""
