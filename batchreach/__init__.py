"""An online scheduler for multi-product batch plants."""
