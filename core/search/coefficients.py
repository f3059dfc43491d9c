"""Written by `python -m benchmarks.pool.fitting`, which fits each name that is listed here."""

ENERGY = {
    "normal_error": 13.78,
    "curvature_error": 6.9,
    "bending": 8.94,
    "area_distortion": 1.16,
    "uncovered": 2.62,
    "round_trip": 6.91,
    "one_way": -2.36,
    "inlier_score": -0.59,
    "mirrored": -0.61,
}
CONFIDENCE = {
    "normal_error": 0.59,
    "worst_normal_error": -0.66,
    "worst_bending": -3.36,
    "round_trip": -2.6,
    "uncovered": -0.79,
    "inlier_score": 0.78,
    "one_way": 0.7,
    "scale": 3.1,
    "sixth_eigenvalue": 2.22,
    "margin": 2.92,
    "lead": 0.12,
    "constant": -21.43,
}
