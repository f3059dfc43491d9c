"""From a map and the source's rig to a rig for the target, on plain arrays."""
