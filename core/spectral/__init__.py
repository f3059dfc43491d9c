"""The Laplace-Beltrami operator, its spectrum and the heat kernel."""
