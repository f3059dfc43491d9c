"""A generated creature with a rig, for the demo and the tests."""
