"""The part of a mesh that the other mesh has too."""

import numpy as np

from ..arrays import Bools, Floats
from ..geometry.graphs import length_graph, nearest_seed
from ..geometry.triangles import edge_lengths, face_areas, without_unused
from .carrier import Carrier
from .polygons import PolygonMesh, from_triangles

FADE = 0.05  # As a share of the part's size: 2 cm on a head.
FEWEST_FADING_EDGES = 3


def depths(mesh: PolygonMesh, is_inside: Bools) -> Floats:
    """(n,) the distance along the surface to the nearest vertex outside, or infinity."""
    outside = np.flatnonzero(~is_inside & (mesh.welded == np.arange(len(is_inside))))
    if len(outside) == 0:
        return np.full(len(is_inside), np.inf)
    return nearest_seed(length_graph(mesh.vertices, mesh.edges), outside)[1][mesh.welded]


def fading(mesh: PolygonMesh, is_inside: Bools) -> Floats:
    """(n,) 0 outside, and rising smoothly from the rim to 1."""
    rim = mesh.edges[is_inside[mesh.edges].sum(axis=1) == 1]
    if len(rim) == 0:
        return is_inside.astype(np.float64)
    area = face_areas(mesh.vertices, mesh.triangles) @ is_inside[mesh.triangles].mean(axis=1)
    width = max(FADE * area**0.5, FEWEST_FADING_EDGES * edge_lengths(mesh.vertices, rim).mean())
    inward = np.minimum(depths(mesh, is_inside) / width, 1)
    return is_inside * inward**2 * (3 - 2 * inward)


def onto_part(carrier: Carrier, is_inside: Bools) -> Carrier | None:
    """The same map, for the target's triangles that lie wholly inside. None if there are none."""
    if is_inside.all():
        return carrier
    target = carrier.target
    triangles = target.triangles[is_inside[target.triangles].all(axis=1)]
    if not face_areas(target.vertices, triangles).any():
        return None
    used, triangles = without_unused(triangles, len(is_inside))
    place = carrier.triangle[used], carrier.corners[used], carrier.barycentric[used]
    return Carrier(carrier.source, from_triangles(target.vertices[used], triangles), *place)
