"""What people ask of the plan: pins, holds and quotes, and why an order takes so long."""
