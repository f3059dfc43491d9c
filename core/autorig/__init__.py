"""A rig for a bare mesh: a body plan is found in its volume, and shaped to it."""
