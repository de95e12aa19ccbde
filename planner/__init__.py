"""From a plant and its state, through timed automata and search, to a checked schedule."""
