"""The inside of a body: its cells, its center lines, and weights that spread through it."""
