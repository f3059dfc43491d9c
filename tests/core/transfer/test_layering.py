"""The layers of an outfit keep their order."""

import numpy as np
from lbo_match.transfer.layering import restacked
from lbo_match.transfer.polygons import from_triangles


def tube(radius, low, high, around):
    heights, angles = np.meshgrid(np.linspace(low, high, 6), np.arange(around) * 2 * np.pi / around)
    vertices = np.stack([radius * np.cos(angles), radius * np.sin(angles), heights], axis=-1)
    own = np.arange(6 * around).reshape(around, 6)
    beside = np.roll(own, -1, axis=0)
    quads = np.stack([own[:, :-1], beside[:, :-1], beside[:, 1:], own[:, 1:]], -1).reshape(-1, 4)
    return vertices.reshape(-1, 3), np.vstack([quads[:, :3], quads[:, [0, 2, 3]]])


def test_a_hem_is_lifted_over_the_trousers_that_came_through_it():
    (trousers, inner), (skirt, outer) = tube(1, 0, 2, 20), tube(1.1, 1, 2.5, 24)
    count = len(trousers)
    outfit = from_triangles(np.vstack([trousers, skirt]), np.vstack([inner, outer + count]))
    assert np.array_equal(restacked(outfit, outfit.vertices, 0.2, 0.04), outfit.vertices)

    pressed = np.vstack([trousers, skirt * (0.88, 0.88, 1)])
    points = restacked(outfit, pressed, 0.2, 0.04)
    radii = np.linalg.norm(points[count:, :2], axis=1)[skirt[:, 2] < 2]
    assert radii.min() > 1.01 and radii.max() < 1.1
    assert np.array_equal(points[:count], trousers)
