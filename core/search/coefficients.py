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
    "normal_error": 0.98,
    "worst_normal_error": -0.88,
    "worst_bending": -3.11,
    "round_trip": -2.39,
    "uncovered": -0.71,
    "inlier_score": 0.83,
    "one_way": 0.75,
    "scale": 3.05,
    "margin": 3.81,
    "lead": 0.11,
    "constant": -11.96,
}
