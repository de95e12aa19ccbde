"""Run the searches side by side, within their limits, and keep the best checked schedule."""
