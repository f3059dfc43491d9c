"""Painting the source's look on the target's own UV map."""
