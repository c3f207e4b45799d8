"""Settlement prices."""
