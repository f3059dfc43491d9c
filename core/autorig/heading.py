"""The vertical plane that parts a standing body's left from its right."""

import numpy as np
from scipy.optimize import minimize
from scipy.spatial import KDTree

from ..arrays import Floats, bell

PROBES = 400
REACH = 0.025  # For a surface of unit area: 3 cm on a person.
SHIFTS = REACH * np.array([0, -0.2, 0.2, -0.5, 0.5, -1, 1, -2, 2])
ANGLES = np.radians(np.arange(-75, 91, 15))
# The share of the skin that must gain a mirror image, before Blender's front is given up.
TURNED = 0.12


def mirror_plane(points: Floats, about: float | None = None) -> tuple[float, float]:
    """The angle about Z from +X to its normal, and its distance from the origin along that.

    `points` (s, 3) are even samples of a surface of about unit area. The angle is `about` that.
    """
    tree, probes = KDTree(points), points[:: max(1, len(points) // PROBES)]

    def misfit(plane: Floats) -> float:
        normal = np.array([np.cos(plane[0]), np.sin(plane[0]), 0])
        images = probes - 2 * np.outer(probes @ normal - plane[1], normal)
        return 1 - float(bell(tree.query(images, distance_upper_bound=4 * REACH)[0], REACH).mean())

    def starts(angle: float) -> list[Floats]:
        across = points[:, :2] @ (np.cos(angle), np.sin(angle))
        middles = np.median(across), np.quantile(across, [0.01, 0.99]).mean()
        return [np.array([angle, middle]) for middle in middles]

    def shifted(angle: float) -> Floats:
        middle = min(starts(angle), key=misfit)[1]
        return min((np.array([angle, middle + step]) for step in SHIFTS), key=misfit)

    tried = ANGLES if about is None else about + np.radians([-15, 0, 15])
    start = min((each for angle in tried for each in starts(angle)), key=misfit)
    options = {"initial_simplex": start + np.array([[0, 0], [0.06, 0], [0, REACH]]), "maxfev": 50}
    choices = [(minimize(misfit, start, method="Nelder-Mead", options=options).x, TURNED)]
    for angle, price in (0, 0), (np.pi / 2, TURNED / 2):
        if about is None or abs(np.cos(angle - about)) > np.cos(np.radians(25)):
            choices.append((shifted(angle), price))
    angle, offset = min(choices, key=lambda choice: misfit(choice[0]) + choice[1])[0]
    return float(angle), float(offset)
