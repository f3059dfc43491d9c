"""Written by `python -m benchmarks.pool.fitting`, which fits each name that is listed here."""

ENERGY = {
    "normal_error": 14.59,
    "curl_error": 10.46,
    "bending": 4.84,
    "sparse_bending": 4.95,
    "worst_normal_error": 2.49,
    "uncovered": 0.09,
    "round_trip": 6.52,
    "one_way": -1.51,
    "inlier_score": -1.09,
}
CONFIDENCE = {
    "normal_error": 2.46,
    "worst_normal_error": -1.19,
    "curl_error": -4.1,
    "bending": -3.13,
    "round_trip": -1.95,
    "uncovered": -0.93,
    "inlier_score": 0.87,
    "one_way": 0.54,
    "scale": 1.47,
    "sixth_eigenvalue": 2.7,
    "margin": 2.16,
    "lead": 0.09,
    "constant": -18.84,
}
