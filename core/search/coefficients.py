"""Written by `python -m benchmarks.pool.fitting`, which fits each name that is listed here."""

ENERGY = {
    "normal_error": 11.86,
    "curvature_error": 5.67,
    "relief_error": 10.21,
    "bending": 8.52,
    "area_distortion": 1.66,
    "uncovered": 1.75,
    "round_trip": 7.96,
    "one_way": -2.26,
    "inlier_score": -0.58,
    "mirrored": -0.67,
}
CONFIDENCE = {
    "normal_error": 2.09,
    "worst_normal_error": -0.59,
    "worst_bending": -3.3,
    "constriction_error": -3.23,
    "round_trip": -3.8,
    "uncovered": -1.26,
    "inlier_score": 0.71,
    "one_way": 0.25,
    "scale": 1.75,
    "sixth_eigenvalue": 2.42,
    "margin": 3.11,
    "lead": 0.16,
    "constant": -23.63,
}
