"""Written by `python -m benchmarks.pool.fitting`, which fits each name that is listed here."""

ENERGY = {
    "normal_error": 11.14,
    "curl_error": 9.73,
    "bending": 4.66,
    "sparse_bending": 5.38,
    "worst_normal_error": 3.48,
    "uncovered": 0.82,
    "round_trip": 8.04,
    "one_way": -2.2,
    "inlier_score": -1.09,
    "scale": -2.64,
}
CONFIDENCE = {
    "normal_error": 2.47,
    "worst_normal_error": -1.22,
    "curl_error": -4.98,
    "bending": -3.12,
    "round_trip": -2.2,
    "uncovered": -1.14,
    "inlier_score": 0.87,
    "one_way": 1.2,
    "scale": 2.45,
    "sixth_eigenvalue": 3.18,
    "margin": 1.73,
    "lead": 0.2,
    "constant": -22.82,
}
