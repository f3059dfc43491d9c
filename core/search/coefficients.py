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
    "normal_error": 3.92,
    "worst_normal_error": -1.35,
    "curl_error": -5.15,
    "bending": -2.76,
    "round_trip": -2.82,
    "distortion": -3.03,
    "uncovered": -0.46,
    "inlier_score": 1.08,
    "one_way": 0.17,
    "scale": 2.04,
    "sixth_eigenvalue": 2.22,
    "margin": 2.36,
    "lead": 0.38,
    "constant": -22.91,
}
