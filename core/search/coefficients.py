"""Written by `python -m benchmarks.pool.fitting`, which fits each name that is listed here."""

ENERGY = {
    "normal_error": 10.88,
    "curl_error": 10.0,
    "bending": 4.71,
    "sparse_bending": 5.37,
    "worst_normal_error": 3.54,
    "uncovered": 0.89,
    "round_trip": 7.76,
    "one_way": -2.03,
    "inlier_score": -1.1,
}
CONFIDENCE = {
    "normal_error": 2.54,
    "worst_normal_error": -1.26,
    "curl_error": -4.75,
    "bending": -3.12,
    "round_trip": -2.27,
    "uncovered": -1.11,
    "inlier_score": 0.87,
    "one_way": 0.97,
    "scale": 1.52,
    "sixth_eigenvalue": 3.06,
    "margin": 1.97,
    "lead": 0.2,
    "constant": -22.34,
}
