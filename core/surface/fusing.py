"""Joining the parts of a body, such as a robot's, into one connected surface."""

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints, dot, group_argmin
from ..geometry.graphs import components, representatives
from ..geometry.triangles import (
    border_edges,
    edge_lengths,
    unique_edges,
    used_vertices,
    vertex_normals,
)
from .welding import gap_pairs, nearest_in_other_part, proper_faces

MAX_ENCLOSING_PARTS = 100  # Only the largest parts are asked what they hide.
SEAM_EDGES = 1.5  # Where parts cut into each other, their new borders are this many edges apart.
CONTACT_EDGES = 0.7  # A joint takes in what is within this many edges of its narrowest place.


def fuse(vertices: Floats, faces: Ints) -> tuple[Ints, Ints]:
    """Connected faces on the same vertices, and (n,) the vertex that stands for each.

    What one part hides inside another is cut away and the cuts are sewn together. Parts that are
    still apart then join their nearest neighbor only, so that limbs side by side stay separate.
    """
    stand_in = np.arange(len(vertices))
    used, part = _parts(faces, len(vertices))
    if len(np.unique(part[used])) <= 1:
        return faces, stand_in
    edge = float(np.median(edge_lengths(vertices, unique_edges(faces))))
    visible = ~_hidden(vertices, faces, part)[faces].all(axis=1)
    faces = faces[visible] if visible.any() else faces
    pairs = gap_pairs(vertices, border_edges(faces), part, SEAM_EDGES * edge)
    while True:
        merged = representatives(pairs, len(vertices))
        stand_in, faces = merged[stand_in], merged[faces]
        faces = faces[proper_faces(faces)]
        used, part = _parts(faces, len(vertices))
        if len(np.unique(part[used])) <= 1:
            return faces, stand_in
        pairs = used[nearest_contacts(vertices[used], part[used], CONTACT_EDGES * edge)]


def _parts(faces: Ints, vertex_count: int) -> tuple[Ints, Ints]:
    return np.flatnonzero(used_vertices(faces, vertex_count)), components(faces, vertex_count)


def _hidden(vertices: Floats, faces: Ints, part: Ints) -> Bools:
    """(n,) whether a vertex lies behind the nearest vertex of another part, away from its rim."""
    normals = vertex_normals(vertices, faces)
    normals[border_edges(faces)] = 0
    hidden = np.zeros(len(vertices), bool)
    for label in np.argsort(-np.bincount(part), kind="stable")[:MAX_ENCLOSING_PARTS]:
        own = np.flatnonzero(part == label)
        boxed = (vertices >= vertices[own].min(axis=0)) & (vertices <= vertices[own].max(axis=0))
        others = np.flatnonzero(boxed.all(axis=1) & (part != label))
        nearest = own[KDTree(vertices[own]).query(vertices[others])[1]]
        hidden[others] |= dot(vertices[others] - vertices[nearest], normals[nearest]) < 0
    return hidden


def nearest_contacts(points: Floats, part: Ints, margin: float) -> Ints:
    """(p, 2) points that join each part to the one nearest to it."""
    gap, across = nearest_in_other_part(points, part)
    narrowest = group_argmin(part, gap, part.max() + 1)[part]
    own = np.arange(len(points))
    contact = (gap < gap[narrowest] + margin) & (part[across] == part[across[narrowest]])
    return np.column_stack([own, across])[(contact & (across[across] == own)) | (narrowest == own)]
