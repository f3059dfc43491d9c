"""Written by `python -m benchmarks.pool.fitting`, which fits each name that is listed here."""

ENERGY = {
    "normal_error": 8.99,
    "curl_error": 12.31,
    "bending": 3.7,
    "sparse_bending": 3.74,
    "worst_normal_error": 3.83,
    "uncovered": 0.49,
    "round_trip": 10.28,
    "distortion": 4.35,
    "one_way": -0.54,
    "inlier_score": -0.87,
    "scale": -0.86,
}
CONFIDENCE = {
    "normal_error": 3.45,
    "worst_normal_error": -1.22,
    "curl_error": -4.53,
    "bending": -3.01,
    "round_trip": -2.27,
    "distortion": -2.33,
    "uncovered": -0.48,
    "inlier_score": 1.12,
    "one_way": 0.37,
    "scale": 2.04,
    "sixth_eigenvalue": 2.04,
    "margin": 1.5,
    "lead": 0.31,
    "constant": -19.95,
}
