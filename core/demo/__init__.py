"""Generated characters with rigs, for the demo, the templates and the tests."""
