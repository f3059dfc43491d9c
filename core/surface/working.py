"""The working surface: the body alone, connected, at a few thousand vertices and unit area."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints, dot, group_argmin, length
from ..errors import MeshError
from ..geometry.closest import SurfaceLocator
from ..geometry.triangles import (
    edges_and_face_counts,
    face_areas,
    heaviest_corner,
    interpolate,
    positions_in,
    without_unused,
)
from .body import Roles
from .cleaning import CleanMesh
from .fusing import fuse
from .resampling import coarsen, coarsen_roughly, split_long_edges
from .skin import outer_skin

# More vertices than this improve neither the low eigenfunctions nor the fit.
MAX_VERTICES = 6500
REDUCED_VERTICES = 5000
MIN_VERTICES = 200  # Any real surface has ten times as many once its long edges are split.
# Larger meshes get one rough reduction first, which spares them the relaxation at full size.
ROUGH_VERTICES = 4 * REDUCED_VERTICES
ROUGH_ABOVE = 2 * ROUGH_VERTICES
LONGEST_EDGE = 0.032  # Twice the edge of an even mesh of REDUCED_VERTICES and unit area.


@dataclass(frozen=True, eq=False)
class WorkingSurface:
    """The surface that the mathematics runs on, and where each clean vertex sits on it."""

    vertices: Floats  # (w, 3): clean coordinates times `scale`
    faces: Ints
    edges: Ints  # (e, 2)
    border: Ints  # (b, 2) those of the edges that have one face only
    scale: float
    anchor_corners: Ints  # (m, 3) with `anchor_weights`, the point under each clean vertex
    anchor_weights: Floats
    input_vertex: Ints  # (w,) the input vertex that is nearest to each working vertex
    body: Bools  # For each piece of the clean mesh, whether it shapes this surface.
    is_prop: Bools  # For each piece, whether it is anchored as a whole, where it is held.

    def nearest_vertex(self, clean_vertices: Ints | slice = slice(None)) -> Ints:
        """The working vertex under each of `clean_vertices`."""
        corners, weights = self.anchor_corners[clean_vertices], self.anchor_weights[clean_vertices]
        return heaviest_corner(corners, weights)

    def carry(self, values: Floats, clean_vertices: Ints | slice = slice(None)) -> Floats:
        """Per-vertex `values` (w, ...) at each of `clean_vertices`."""
        corners, weights = self.anchor_corners[clean_vertices], self.anchor_weights[clean_vertices]
        return interpolate(values, corners, weights)


def working_surface(mesh: CleanMesh, roles: Roles, name: str) -> WorkingSurface:
    pieces = roles.body
    body, faces = without_unused(mesh.faces[pieces[mesh.face_piece]], len(mesh.vertices))
    vertices = mesh.vertices[body]
    skin = outer_skin(vertices, faces) if pieces.sum() > 1 and not roles.is_one_sided else None
    if skin is None:
        vertices, faces, stand_in = _resampled(vertices, faces)
    else:
        vertices, faces, _ = _resampled(*skin)
        stand_in = KDTree(vertices).query(mesh.vertices[body])[1]
    if len(vertices) < MIN_VERTICES:
        raise MeshError(f"The {name} is too thin or too scattered to have a surface. Remesh it.")

    # Walking from a vertex's own stand-in keeps it on its own limb, however close the next is.
    locator = SurfaceLocator(vertices, faces)
    home = np.full(len(mesh.vertices), -1)
    home[body] = stand_in
    start = locator.face_toward(np.maximum(home, 0), mesh.vertices)
    if (home < 0).any():
        start[home < 0] = locator.closest(mesh.vertices[home < 0])[0]
    triangle, weights = locator.walk(mesh.vertices, start)
    if roles.prop.max() >= 0:
        grip = _grips(mesh, roles.prop, interpolate(vertices, faces[triangle], weights))
        triangle, weights = triangle[grip], weights[grip]
    scale = float(face_areas(vertices, faces).sum()) ** -0.5
    nearest = _nearest_members(vertices, mesh.vertices[body], home[body])
    input_vertex = mesh.input_vertex[body[nearest]]
    edges, face_counts = edges_and_face_counts(faces)
    return WorkingSurface(
        vertices * scale,
        faces,
        edges,
        edges[face_counts == 1],
        scale,
        faces[triangle],
        weights,
        input_vertex,
        pieces,
        roles.prop >= 0,
    )


def _grips(mesh: CleanMesh, prop: Ints, anchors: Floats) -> Ints:
    """(m,) the vertex whose anchor each takes: its own, or where its prop comes nearest."""
    label = np.append(prop, -1)[mesh.piece] + 1
    nearest = group_argmin(label, length(mesh.vertices - anchors), label.max() + 1)
    return np.where(label > 0, nearest[label], np.arange(len(label)))


def _nearest_members(vertices: Floats, points: Floats, home: Ints) -> Ints:
    """For each vertex, the nearest of the `points` whose `home` it is, or of all if it has none."""
    offsets = points - vertices.take(home, axis=0)
    nearest = group_argmin(home + 1, dot(offsets, offsets), len(vertices) + 1)[1:]
    missing = nearest < 0
    if missing.any():
        known = nearest[~missing]
        nearest[missing] = known[
            KDTree(points[known], balanced_tree=False).query(vertices[missing])[1]
        ]
    return nearest


def _resampled(vertices: Floats, faces: Ints) -> tuple[Floats, Ints, Ints]:
    """Vertices, connected faces, and the new vertex that stands for each old one, or -1."""
    stand_in: Ints = np.arange(len(vertices))
    size = face_areas(vertices, faces).sum() ** 0.5
    vertices, faces = split_long_edges(vertices, faces, LONGEST_EDGE * size)
    for above, count, reduce in (
        (ROUGH_ABOVE, ROUGH_VERTICES, coarsen_roughly),
        (MAX_VERTICES, REDUCED_VERTICES, coarsen),
    ):
        if len(vertices) > above:
            vertices, faces, stand_in = _compacted(*reduce(vertices, faces, count), stand_in)
    return _compacted(vertices, *fuse(vertices, faces), stand_in)


def _compacted(
    vertices: Floats, faces: Ints, step: Ints, stand_in: Ints
) -> tuple[Floats, Ints, Ints]:
    """Drop the vertices that a `step` left without faces, and follow `stand_in` through both."""
    used, faces = without_unused(faces, len(vertices))
    return vertices[used], faces, np.append(positions_in(used, len(vertices))[step], -1)[stand_in]
