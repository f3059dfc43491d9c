"""All that describes one shape, whatever it is matched to."""
