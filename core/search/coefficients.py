"""Written by `python -m benchmarks.pool.fitting`, which fits each name that is listed here."""

ENERGY = {
    "normal_error": 10.88,
    "curl_error": 9.57,
    "bending": 4.75,
    "sparse_bending": 5.41,
    "worst_normal_error": 3.88,
    "round_trip": 9.42,
    "detached": 2.49,
    "swelling": 1.38,
    "one_way": -1.53,
    "inlier_score": -1.08,
    "scale": -1.88,
}
CONFIDENCE = {
    "normal_error": 2.47,
    "worst_normal_error": -1.48,
    "curl_error": -4.59,
    "bending": -3.76,
    "round_trip": -2.41,
    "uncovered": -1.15,
    "inlier_score": 1.0,
    "one_way": 1.14,
    "scale": 2.57,
    "sixth_eigenvalue": 2.78,
    "margin": 1.41,
    "lead": 0.21,
    "constant": -23.46,
}
