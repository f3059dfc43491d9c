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
    "normal_error": 1.34,
    "worst_normal_error": -0.89,
    "worst_bending": -3.21,
    "round_trip": -3.53,
    "uncovered": -0.95,
    "inlier_score": 0.68,
    "one_way": 1.28,
    "scale": 3.19,
    "sixth_eigenvalue": 1.66,
    "margin": 2.25,
    "lead": 0.26,
    "constant": -21.5,
}
