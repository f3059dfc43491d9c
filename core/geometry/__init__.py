"""Plain functions on vertex and face arrays."""
