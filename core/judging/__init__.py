"""Which map to take, and how far to trust it."""
