"""Written by `python -m benchmarks.pool.fitting`, which fits each name that is listed here."""

ENERGY = {
    "normal_error": 13.41,
    "detail_error": 7.67,
    "curvature_error": 7.36,
    "bending": 5.48,
    "uncovered": 2.09,
    "tear": 1.18,
    "round_trip": 2.0,
    "one_way": -2.06,
    "mirrored": 0.49,
}
CONFIDENCE = {
    "curvature_error": -2.27,
    "detail_error": 3.26,
    "strain": -1.1,
    "bending": -1.76,
    "round_trip": -1.25,
    "uncovered": -0.97,
    "sixth_eigenvalue": 2.51,
    "one_way": 3.18,
    "scale": 5.72,
    "lead": 0.44,
    "constant": -18.66,
}
