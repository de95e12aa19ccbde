"""How `order` and `status` talk to a running daemon."""
