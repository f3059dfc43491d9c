"""Linear algebra through SciPy's BLAS and LAPACK, since the NumPy that Blender ships has none."""
