"""What a plant, its state and a schedule are. No logic of any search."""
