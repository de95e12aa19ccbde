"""Lower bounds, and the reasons why a plant has no schedule."""
