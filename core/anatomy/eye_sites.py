"""Where a pair of eyes may be: at two like balls, two like holes, or two like pockets."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..arrays import (
    Bools,
    Floats,
    Ints,
    dot,
    group_means,
    group_sums,
    group_totals,
    group_variances,
    length,
    normalized,
)
from ..geometry.graphs import components
from ..geometry.triangles import (
    area_vectors,
    edges_and_face_counts,
    face_centers,
    vertex_areas,
    vertex_normals_and_areas,
)
from ..surface.cleaning import CleanMesh

LEAST_RADIUS, MOST_RADIUS = 0.002, 0.15  # At unit area: a person's eye has 0.009.
LEAST_ROUNDNESS = 0.25  # Of a ball, its least spread over its greatest. A half has 0.5.
LEAST_TURN = 0.1  # A pocket's normals spread over so much that their mean is shorter by this.
SIZE_RATIO = 1.15  # The most by which the two may differ.
NEAREST, FARTHEST = 2.2, 12.0  # From one to the other, in radii.
LEAST_COVER = 0.35  # Of the disk that reaches an eye distance around their middle: what skin fills.
MOST_SITES, MOST_SURVEYED, MOST_FACES = 300, 60, 20_000


class EyePair(NamedTuple):
    centers: Floats  # (2, 3)
    radius: float
    skin: int  # The piece that they are set in.
    forward: Floats
    are_balls: bool


class Sites(NamedTuple):
    centers: Floats
    radii: Floats
    piece: Ints
    is_ball: Bools


def eye_pairs(mesh: CleanMesh, balls: Sites) -> Iterator[EyePair]:
    """The likeliest first."""
    few = slice(None, None, 1 + len(mesh.faces) // MOST_FACES)
    faces, piece = mesh.faces[few], mesh.face_piece[few]
    surface = face_centers(mesh.vertices, faces), area_vectors(mesh.vertices, faces) * few.step
    for sites in chain([balls], _holes_and_pockets(mesh)):
        for first, second in _like_pairs(sites):
            if pair := _set_in_skin(sites, first, second, *surface, piece):
                yield pair


def find_balls(mesh: CleanMesh) -> Sites:
    piece, count = np.maximum(mesh.piece, 0), int(mesh.piece.max()) + 1
    if count == 1:  # That is the skin.
        return _gathered(mesh, piece, np.zeros(len(piece)))
    areas = vertex_areas(mesh.vertices, mesh.faces)
    variances = group_variances(piece, mesh.vertices, areas, count)
    rounds = np.flatnonzero(variances[:, 0] > LEAST_ROUNDNESS**2 * variances[:, 2])
    centers = group_means(piece, mesh.vertices, areas, count)[rounds]
    return Sites(centers, np.sqrt(variances[rounds].sum(axis=1)), rounds, rounds >= 0)


def _holes_and_pockets(mesh: CleanMesh) -> Iterator[Sites]:
    edges, face_counts = edges_and_face_counts(mesh.faces)
    yield _holes(mesh, edges[face_counts == 1])
    yield _pockets(mesh, edges, *vertex_normals_and_areas(mesh.vertices, mesh.faces))


def _holes(mesh: CleanMesh, border: Ints) -> Sites:
    lengths = length(np.diff(mesh.vertices[border], axis=1)[:, 0])
    weights = group_totals(border.ravel(), lengths.repeat(2), len(mesh.vertices))
    return _gathered(mesh, components(border, len(weights)), weights)


def _pockets(mesh: CleanMesh, edges: Ints, normals: Floats, areas: Floats) -> Sites:
    """Connected regions that are concave in every direction."""
    count, (tails, heads) = len(areas), edges.T
    bends = dot(*(v.take(heads, axis=0) - v.take(tails, axis=0) for v in (normals, mesh.vertices)))
    is_concave = group_totals(edges.ravel(), 1.0 * (bends > 0).repeat(2), count) <= 1
    label = components(edges[is_concave[tails] & is_concave[heads]], count)
    turns = 1 - length(group_means(label, normals, areas, int(label.max()) + 1))
    return _gathered(mesh, label, areas * (is_concave & (turns[label] > LEAST_TURN)))


def _gathered(mesh: CleanMesh, label: Ints, weights: Floats) -> Sites:
    """One site for each `label` of the vertices that have `weights`."""
    members = np.flatnonzero(weights > 0)
    _, first, label = np.unique(label[members], return_index=True, return_inverse=True)
    points, weights = mesh.vertices[members], weights[members]
    centers = group_means(label, points, weights, len(first))
    squares = dot(points - centers[label], points - centers[label])[:, None]
    radii = np.sqrt(group_means(label, squares, weights, len(first))[:, 0])
    return Sites(centers, radii, mesh.piece[members[first]], first < 0)


def _like_pairs(sites: Sites) -> Ints:
    """(k, 2), those that are most alike and largest first."""
    sized = np.flatnonzero((sites.radii > LEAST_RADIUS) & (sites.radii < MOST_RADIUS))
    sized = sized[np.argsort(-sites.radii[sized], kind="stable")[:MOST_SITES]]
    sizes = np.log(sites.radii[sized])[:, None]
    pairs = sized[KDTree(sizes).query_pairs(np.log(SIZE_RATIO), output_type="ndarray")]
    (first, second), radii = pairs.T, sites.radii[pairs]
    apart = length(sites.centers[first] - sites.centers[second]) / radii.mean(axis=1)
    is_in_one_skin = sites.is_ball[first] | (sites.piece[first] == sites.piece[second])
    is_kept = (apart > NEAREST) & (apart < FARTHEST) & is_in_one_skin
    unlikeness = (np.abs(np.log(radii[:, 0] / radii[:, 1])) + 0.01) / radii[:, 0]
    return pairs[is_kept][np.argsort(unlikeness[is_kept], kind="stable")[:MOST_SURVEYED]]


def _set_in_skin(
    sites: Sites, first: int, second: int, middles: Floats, vectors: Floats, piece: Ints
) -> EyePair | None:
    """None unless one piece lies around both, and faces across the line between them."""
    centers, radius = sites.centers[[first, second]], float(sites.radii[first])
    across, span = normalized(centers[0] - centers[1]), length(centers[0] - centers[1])
    near = np.flatnonzero(length(middles - centers.mean(axis=0)) < span)
    count = int(piece.max()) + 1
    covers = group_sums(piece[near], vectors[near], count) / (np.pi * span**2)
    sideways = covers @ across
    covers -= sideways[:, None] * across
    shares = length(covers) - 2 * np.abs(sideways)
    for center in centers:
        shares *= np.isin(range(count), piece[near[length(middles[near] - center) < 1.5 * radius]])
    skin = int(shares.argmax() if sites.is_ball[first] else sites.piece[first])
    if skin >= count or shares[skin] < LEAST_COVER:
        return None
    return EyePair(centers, radius, skin, normalized(covers[skin]), bool(sites.is_ball[first]))
