"""The network of priced timed automata that every search runs on."""
