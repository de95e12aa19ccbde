"""Choose which runs to make, and their sizes, for orders, target stocks and profit.

A plan is a list of slots, each of which offers a task a turn on a unit. Playing the list makes
each run as large as it can be there, or skips it. Annealing changes the list, and a linear program
finds the best sizes and times for the order that annealing has found.
"""
