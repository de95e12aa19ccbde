"""Rules that leave out runs and orders of starting which no cheapest schedule needs."""
