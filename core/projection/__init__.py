"""From a fit to a point on the source for every input vertex."""
