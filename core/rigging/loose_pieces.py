"""Weights for what is not one surface with the body: clothes follow it, and props stay rigid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints, dot, group_means, group_totals, length
from ..geometry.sampling import even_picks
from ..geometry.triangles import border_edges, corner_matrix, vertex_normals
from ..transfer.polygons import PolygonMesh
from .binding import unit_rows, with_rows
from .body_tree import Skin
from .bones import lineage
from .skin_samples import face_points

# Lengths are shares of the character's size.
CLOTH_REACH = 0.03  # Cloth follows what is under it, less and less up to this gap.
GRIP = 0.02  # A prop is held by what is within this of its nearest contact.
SMALL = 0.1
SITES = 20_000
UNDERLAYERS = 12  # Only the largest pieces can be under others.
LAYERS = 3
PARALLEL = 0.8  # The least cosine between the normals of two layers.
ONE_BONE = 0.8  # A piece with this share of its weight on one bone is meant to ride on that.
SHELL = 0.7  # The same for a closed piece on the last bone of a limb.
ROD = 0.25  # A rod's width, as a share of its length.


@dataclass(frozen=True, eq=False)
class Pieces:
    """The connected parts of a mesh, once its split seams are closed."""

    mesh: PolygonMesh
    skin: Skin

    @property
    def labels(self) -> Ints:
        """(n,) from 0."""
        return self.mesh.pieces

    @cached_property
    def faces(self) -> Ints:
        return self.mesh.locator.faces

    @cached_property
    def areas(self) -> Floats:
        return group_totals(self.labels, self.skin.areas)

    @cached_property
    def size(self) -> float:
        return float(np.ptp(self.sites[0] @ self.mesh.vertices, axis=0).max())

    @cached_property
    def sites(self) -> tuple[sparse.csr_array, Ints]:
        """Points spread evenly over the surface: their sparse (k, n) blends, and their faces."""
        picks = even_picks(self.skin.face_areas, SITES)
        return face_points(self.faces[picks], len(self.labels)), picks


def layered(pieces: Pieces, weights: sparse.csr_array, joints: Floats) -> sparse.csr_array:
    """Give each vertex the weights of the nearest layer that lies under it."""
    vertices, labels, reach = pieces.mesh.vertices, pieces.labels, CLOTH_REACH * pieces.size
    normals = vertex_normals(vertices, pieces.faces)[pieces.mesh.welded]
    blend, site_faces = pieces.sites
    sites, site_labels = blend @ vertices, labels[pieces.faces[site_faces, 0]]
    gaps = np.full(len(vertices), reach)
    corners, barycentric = np.zeros(vertices.shape, np.int64), np.zeros(vertices.shape)
    for piece in np.intersect1d(np.argsort(-pieces.areas)[:UNDERLAYERS], site_labels):
        own, rows = np.flatnonzero(site_labels == piece), np.flatnonzero(labels != piece)
        found, nearest = KDTree(sites[own]).query(vertices[rows], distance_upper_bound=reach)
        rows, nearest = rows[found < reach], nearest[found < reach]
        triangle, shares = pieces.mesh.locator.walk(vertices[rows], site_faces[own[nearest]])
        under = corner_matrix(pieces.faces[triangle], shares, len(vertices))
        way, up = vertices[rows] - under @ vertices, under @ normals
        is_over = (dot(way, up) > PARALLEL * length(way)) & (dot(normals[rows], up) > PARALLEL)
        better = is_over & (length(way) < gaps[rows])
        rows = rows[better]
        gaps[rows], barycentric[rows] = length(way[better]), shares[better]
        corners[rows] = pieces.faces[triangle[better]]

    strength = np.clip(2 - 2 * gaps / reach, 0, 1) * ~_are_segments(pieces, joints)[labels]
    under = corner_matrix(corners, barycentric * strength[:, None], len(vertices))
    kept = sparse.csr_array(weights * (1 - strength)[:, None])
    for _ in range(LAYERS):
        weights = kept + under @ weights
    return weights


def _are_segments(pieces: Pieces, joints: Floats) -> Bools:
    """For each piece, whether it is small and at a joint, as a robot's knuckle is and no button."""
    vertices, count = pieces.mesh.vertices, len(pieces.areas)
    centers = group_means(pieces.labels, vertices, pieces.skin.areas, count)
    radii = np.sqrt(pieces.areas / np.pi)
    return (radii < SMALL * pieces.size / 2) & (KDTree(joints).query(centers)[0] < radii)


def with_rigid_props(
    pieces: Pieces, weights: sparse.csr_array, is_astray: Bools, parents: Ints, joints: Floats
) -> sparse.csr_array:
    """Give eyes, teeth, hats and what a hand holds the same weights all over.

    A piece that is mostly astray has no counterpart on the source, and goes with what it touches.
    """
    vertices, labels, count = pieces.mesh.vertices, pieces.labels, len(pieces.areas)
    say = pieces.skin.areas + 1e-9 * pieces.areas.sum() / len(labels)
    averaging = unit_rows(sparse.csr_array((say, (labels, np.arange(len(labels))))))
    means, is_foreign = (averaging @ weights).toarray(), averaging @ is_astray > 0.5
    is_foreign[pieces.areas.argmax()] = False
    is_open = np.isin(np.arange(count), labels[border_edges(pieces.faces)])
    blend = pieces.sites[0][~is_foreign[labels[pieces.faces[pieces.sites[1], 0]]]]
    body = KDTree(blend @ vertices)

    is_rigid = np.zeros(count, bool)
    members = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
    draped = []
    for piece in np.argsort(pieces.areas)[:-1]:
        rows = members[piece]
        extents, is_inside = _box(vertices[rows], joints)
        if is_foreign[piece]:
            gaps, nearest = body.query(vertices[rows])
            held = gaps <= gaps.min() + GRIP * pieces.size
            means[piece] = (blend[nearest[held]] @ weights).mean(axis=0)
            is_rod = extents[1] < ROD * extents[2]
            is_rigid[piece] = is_rod or not (is_open[piece] or is_inside.any())
            is_rigid[piece] |= means[piece].max() > ONE_BONE and not is_inside.any()
            if not is_rigid[piece]:
                draped.append((rows, blend[nearest] @ weights))
        else:
            is_compact = extents[2] < SMALL * pieces.size or means[piece].max() > ONE_BONE
            is_rigid[piece] = is_compact and not is_inside.any()
        # A helmet holds the joints of head and neck, and yet has no seam that could open.
        bone = means[piece].argmax()
        is_shell = not is_open[piece] and bone not in parents and means[piece, bone] > SHELL
        is_shell &= np.isin(np.flatnonzero(is_inside), (bone, parents[bone])).all()
        is_rigid[piece] |= is_shell and not is_foreign[piece]
        if is_rigid[piece] and (is_shell or means[piece, bone] > ONE_BONE):
            means[piece] = np.arange(len(parents)) == bone
        elif is_rigid[piece] and is_foreign[piece]:  # What several fingers touch, the hand holds.
            holder = np.flatnonzero(means[piece] @ lineage(parents) > 2 / 3)[-1]
            means[piece] = np.arange(len(parents)) == holder

    rigid = np.flatnonzero(is_rigid[labels])
    changed, tables = zip((rigid, sparse.csr_array(means)[labels[rigid]]), *draped, strict=True)
    return with_rows(weights, np.concatenate(changed), sparse.vstack(tables, format="csr"))


def _box(points: Floats, joints: Floats) -> tuple[Floats, Bools]:
    """The sides of the points' principal box, the shortest first, and the `joints` inside it."""
    centered = points - points.mean(axis=0)
    axes = np.linalg.eigh(centered.T @ centered)[1]
    local, joints = points @ axes, joints @ axes
    low, high = local.min(axis=0), local.max(axis=0)
    return np.sort(high - low), ((joints > low) & (joints < high)).all(axis=1)
