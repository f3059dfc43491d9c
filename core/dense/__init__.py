"""From two prepared shapes to a point-to-point map."""
