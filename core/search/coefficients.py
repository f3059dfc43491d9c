"""Written by `python -m benchmarks.pool.fitting`, which fits each name that is listed here."""

ENERGY = {
    "normal_error": 13.54,
    "curvature_error": 6.74,
    "bending": 8.83,
    "area_distortion": 1.25,
    "uncovered": 2.61,
    "round_trip": 6.87,
    "one_way": -2.31,
    "inlier_score": -0.59,
    "mirrored": -0.84,
}
CONFIDENCE = {
    "normal_error": 0.98,
    "worst_normal_error": -1.05,
    "bending": -0.81,
    "worst_bending": -2.4,
    "round_trip": -2.4,
    "uncovered": -0.85,
    "inlier_score": 0.78,
    "one_way": 1.0,
    "scale": 3.19,
    "margin": 4.19,
    "lead": 0.04,
    "constant": -12.73,
}
