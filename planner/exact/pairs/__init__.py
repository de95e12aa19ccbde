"""Branch and bound on the order of pairs of runs, where the orders force every run."""
