"""Build the retained payloads."""
