"""Statistics of a simulation, and the report that is made from them."""
