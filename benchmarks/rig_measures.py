"""How good transferred weights and UVs are. Nothing here uses LBO Match's own code."""

import numpy as np
from bpy_extras.mesh_utils import mesh_linked_uv_islands
from mathutils.bvhtree import BVHTree

from .rig_cases import Case, triangle_uv, weights

ON_ISLAND = 1e-4  # How far outside an island, in UV units, a corner may be and still count as in.
STRETCH = 5.0  # A face this many times its true size in the texture is smeared.
NEAR = 0.02  # In UV units.


def misplaced(case: Case) -> float:
    """Mean share of a vertex's weight that sits on the wrong bones."""
    found = weights(case.target, case.source.vertex_groups.keys())
    return float(np.abs(found - case.true_weights).sum(axis=1).mean() / 2)


def stretched(case: Case) -> float:
    """Share of faces whose corners no single island holds, or that span far too much texture."""
    uv = triangle_uv(case.target)
    too_long = _longest_side(uv) > np.maximum(STRETCH * _longest_side(case.true_uv), NEAR)
    return float(np.mean(too_long | ~_in_one_island(case, uv)))


def uv_right(case: Case) -> float:
    """Share of faces whose middle is near its true place in the texture."""
    errors = (triangle_uv(case.target) - case.true_uv).mean(axis=1)
    return float(np.mean(np.linalg.norm(errors, axis=1) < NEAR))


def _longest_side(uv: np.ndarray) -> np.ndarray:
    return np.linalg.norm(uv - np.roll(uv, 1, axis=1), axis=2).max(axis=1)


def _in_one_island(case: Case, uv: np.ndarray) -> np.ndarray:
    mesh = case.source.data
    islands = enumerate(mesh_linked_uv_islands(mesh))
    island_of_face = {face: island for island, faces in islands for face in faces}
    island = [island_of_face[triangle.polygon_index] for triangle in mesh.loop_triangles]
    corners = [(u, v, 0) for u, v in triangle_uv(case.source).reshape(-1, 2)]
    layout = BVHTree.FromPolygons(corners, np.arange(len(corners)).reshape(-1, 3).tolist())

    def islands_at(u: float, v: float) -> set[int]:
        return {island[hit[2]] for hit in layout.find_nearest_range((u, v, 0), ON_ISLAND)}

    return np.array([bool(set.intersection(*(islands_at(*at) for at in face))) for face in uv])
