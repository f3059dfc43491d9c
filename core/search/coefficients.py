"""Written by `python -m benchmarks.pool.fitting`, which fits each name that is listed here."""

ENERGY = {
    "normal_error": 12.41,
    "curvature_error": 5.1,
    "bending": 5.04,
    "sparse_bending": 4.92,
    "worst_normal_error": 2.2,
    "uncovered": 2.49,
    "round_trip": 5.9,
    "one_way": -2.72,
    "inlier_score": -0.84,
}
CONFIDENCE = {
    "normal_error": 2.3,
    "worst_normal_error": -1.03,
    "bending": -3.44,
    "round_trip": -3.37,
    "uncovered": -1.62,
    "inlier_score": 0.67,
    "one_way": 1.49,
    "scale": 2.73,
    "sixth_eigenvalue": 2.11,
    "margin": 2.28,
    "lead": 0.23,
    "constant": -22.98,
}
