"""Random damage to a specimen, as scanners do it."""

from collections.abc import Callable
from importlib import import_module

import numpy as np
from numpy.random import Generator
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from .. import meshes
from ..flaws import FLAWS
from .specimens import Specimen

VOXEL = 0.012  # At unit area.


def cut(whole: Specimen, random: Generator) -> Specimen:
    """What lies on one side of a plane: from a third to five sixths."""
    heights = whole.vertices[whole.faces].mean(axis=1) @ random.normal(size=3)
    areas = np.linalg.norm(meshes.area_vectors(whole.vertices, whole.faces), axis=1)
    order = np.argsort(heights)
    is_kept = np.cumsum(areas[order]) < random.uniform(0.33, 0.83) * areas.sum()
    return whole.with_faces(whole.faces[order[is_kept]])


def piece(whole: Specimen, random: Generator) -> Specimen:
    """The surroundings of one point: from a fiftieth to a quarter."""
    graph = meshes.edge_graph(whole.vertices, whole.faces)
    distances = dijkstra(graph, False, random.choice(whole.sampled))
    order, share = np.argsort(distances), np.exp(random.uniform(np.log(0.02), np.log(0.25)))
    radius = distances[order[np.searchsorted(np.cumsum(whole.areas[order]), share)]]
    return whole.with_faces(whole.faces[distances[whole.faces].min(axis=1) < radius])


def holed(whole: Specimen, random: Generator) -> Specimen:
    centers, size = (
        whole.vertices[whole.faces].mean(axis=1),
        meshes.size(whole.vertices, whole.faces),
    )
    holes = whole.vertices[
        random.choice(len(whole.vertices), random.integers(5, 25), p=whole.areas)
    ]
    is_kept = KDTree(holes).query(centers)[0] > random.uniform(0.02, 0.05) * size
    return whole.with_faces(whole.faces[is_kept])


def fused(whole: Specimen, random: Generator, reach: int = 1) -> Specimen:
    """The outside of its volume, in which gaps of twice `reach` voxels are closed."""
    step = VOXEL * meshes.size(whole.vertices, whole.faces)
    corners = whole.vertices[whole.faces]
    points = np.einsum("sk,fki->sfi", random.dirichlet([0.7] * 3, 30), corners).reshape(-1, 3)
    origin = points.min(axis=0) - (3 + reach) * step
    cells = np.rint((points - origin) / step).astype(int)
    is_solid = np.zeros(cells.max(axis=0) + 4 + reach, bool)
    is_solid[tuple(cells.T)] = True
    is_solid = ndimage.binary_fill_holes(ndimage.binary_dilation(is_solid, iterations=reach))
    is_solid = ndimage.binary_erosion(is_solid, iterations=reach)
    field = 0.6 - ndimage.gaussian_filter(is_solid.astype(float), 0.7)
    axes = [
        start + step * np.arange(count) for start, count in zip(origin, field.shape, strict=True)
    ]
    vertices, faces = import_module("lbo_match.demo.contour").contour(lambda _: field.ravel(), axes)
    gaps, nearest = KDTree(vertices).query(whole.vertices[whole.marks])
    return Specimen(vertices, faces, np.where((gaps < step) & (whole.marks >= 0), nearest, -1))


def webbed(whole: Specimen, random: Generator) -> Specimen:
    """Fused across a hand's width, so that arms and legs disappear in the body."""
    return fused(whole, random, reach=4)


def capped(whole: Specimen, random: Generator) -> Specimen:
    """A part whose cuts are closed by flat caps, as under a bust."""
    return closed(cut(whole, random))


def closed(part: Specimen) -> Specimen:
    sides = part.faces[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    _, first, uses = np.unique(np.sort(sides), axis=0, return_index=True, return_counts=True)
    rim, count = sides[first[uses == 1]], len(part.vertices)
    graph = sparse.coo_array((np.ones(len(rim)), tuple(rim.T)), (count, count))
    loop = np.unique(connected_components(graph, False)[1][rim[:, 0]], return_inverse=True)[1]
    middles = [part.vertices[rim[loop == each, 0]].mean(axis=0) for each in range(loop.max() + 1)]
    fans = np.column_stack([rim[:, ::-1], count + loop])
    return Specimen(np.vstack([part.vertices, middles]), np.vstack([part.faces, fans]), part.marks)


def flawed(whole: Specimen, random: Generator) -> Specimen:
    """With one of the flaws of files and scans, but for the single view."""
    flaw = FLAWS[random.choice(sorted(FLAWS.keys() - {"single_view"}))]
    return Specimen(*flaw(whole.vertices, whole.faces, random), whole.marks)


def seen_once(whole: Specimen, random: Generator) -> Specimen:
    return whole.with_faces(FLAWS["single_view"](whole.vertices, whole.faces, random)[1])


DAMAGE: dict[str, Callable[[Specimen, Generator], Specimen]] = {
    each.__name__: each for each in (cut, piece, capped, holed, fused, webbed, flawed, seen_once)
}
