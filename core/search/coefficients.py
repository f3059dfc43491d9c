"""Written by `python -m benchmarks.pool.fitting`, which fits each name that is listed here."""

ENERGY = {
    "normal_error": 11.27,
    "curl_error": 9.24,
    "bending": 3.83,
    "sparse_bending": 3.83,
    "worst_normal_error": 3.53,
    "uncovered": 0.21,
    "round_trip": 8.92,
    "distortion": 2.6,
    "one_way": -0.69,
    "inlier_score": -0.83,
    "scale": -0.56,
}
CONFIDENCE = {
    "normal_error": 2.3,
    "worst_normal_error": -1.5,
    "curl_error": -4.62,
    "bending": -3.45,
    "round_trip": -3.92,
    "uncovered": -0.71,
    "inlier_score": 0.86,
    "one_way": 0.51,
    "scale": 2.15,
    "sixth_eigenvalue": 3.06,
    "margin": 1.75,
    "lead": 0.27,
    "constant": -28.64,
}
