"""From carried weights to weights that are ready to animate."""

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, group_argmin, length
from ..geometry.graphs import symmetric_graph
from ..geometry.triangles import edge_lengths, without_unused
from ..transfer.filling import HarmonicFill
from ..transfer.polygons import PolygonMesh
from .body_tree import Skin
from .bone_motions import Motions

STRAY = 1.0  # A vertex is astray if its bones miss it by their skin's radius times this,
STRAY_MISSES = 4.0  # and also by this many of their typical misses.
SMOOTHING_REACH = 0.25  # As a share of the limb's smallest spread.
SMOOTHING_STEPS = 4
STEPS = 1024  # Of a rounded weight.
FAINT = 0.004  # Less than one step of an 8-bit weight.


def strays(target: Skin, expected: Floats, motions: Motions) -> Bools:
    """(n,) the vertices that are far from where their bones are `expected` (n, 3) to put them."""
    radii = length(motions.spreads) * motions.scales
    allowed = np.maximum(STRAY * radii, STRAY_MISSES * motions.misses)
    return length(expected - target.vertices) > target.weights @ allowed


def mended(mesh: PolygonMesh, weights: sparse.csr_array, is_astray: Bools) -> sparse.csr_array:
    """Stray vertices take their weights from the surface around them."""
    faces = mesh.locator.faces
    used, faces = without_unused(faces[is_astray[faces].any(axis=1)], len(is_astray))
    if len(used) == 0:
        return weights
    corners = np.arange(faces.size).reshape(-1, 3)
    patches = PolygonMesh(mesh.vertices[used], faces.ravel(), corners, np.arange(len(faces)))
    filled = HarmonicFill(patches, is_astray[used]).fill_sparse(weights[used])
    return with_rows(weights, used, without_faint(filled))[mesh.welded]


def smoothed(mesh: PolygonMesh, weights: sparse.csr_array, motions: Motions) -> sparse.csr_array:
    """Diffuse the weights by a share of the limb's thickness, so that long edges hardly conduct."""
    reach = SMOOTHING_REACH * (weights @ (motions.spreads[:, 0] * motions.scales))
    lengths = edge_lengths(mesh.vertices, mesh.edges)
    squared = np.minimum(*reach[mesh.edges.T]) ** 2 / SMOOTHING_STEPS
    graph = symmetric_graph(mesh.edges, squared / (squared + lengths**2 + 1e-300), len(reach))
    graph = graph + sparse.eye_array(len(reach), format="csr")
    step = unit_rows(graph)
    for _ in range(SMOOTHING_STEPS):
        weights = step @ weights
    return without_faint(weights[mesh.welded])


def limited(weights: sparse.csr_array, limit: int) -> sparse.csr_array:
    """At most `limit` bones for each vertex, or any number for 0.

    The strongest weight that is dropped is taken off the others, so that a bone fades out before
    it goes, and leaves no crease.
    """
    counts = np.diff(weights.indptr)
    crowded = np.flatnonzero(counts > limit) if limit else np.empty(0, int)
    if len(crowded) == 0:
        return weights
    dense = weights[crowded].toarray()
    dense += 1e-9 * np.arange(dense.shape[1]) * (dense > 0)  # Equal weights must not all vanish.
    dropped = np.partition(dense, -limit - 1, axis=1)[:, -limit - 1, None]
    return with_rows(weights, crowded, unit_rows(sparse.csr_array(np.maximum(dense - dropped, 0))))


def rounded(weights: sparse.csr_array) -> sparse.csr_array:
    """Whole `STEPS` that add up to exactly one. Blender sets equal weights in a single call."""
    weights, starts = weights.sorted_indices(), weights.indptr[:-1]
    steps, counts = np.round(STEPS * weights.data), np.diff(weights.indptr)
    strongest = group_argmin(np.repeat(np.arange(len(counts)), counts), -steps, len(counts))
    steps[strongest] += STEPS - np.add.reduceat(steps, starts)
    weights.data = steps / STEPS
    weights.eliminate_zeros()
    return weights


def without_faint(weights: sparse.csr_array) -> sparse.csr_array:
    weights = unit_rows(weights)
    weights.data[weights.data < FAINT] = 0
    weights.eliminate_zeros()
    return unit_rows(weights)


def unit_rows(table: sparse.csr_array) -> sparse.csr_array:
    """A copy whose rows add up to one, or stay empty."""
    table = sparse.csr_array(table, copy=True)
    totals = table @ np.ones(table.shape[1])  # Several times as fast as `sum`.
    table.data /= np.repeat(np.maximum(totals, 1e-300), np.diff(table.indptr))
    return table


def shared_out(
    weights: sparse.csr_array, bone: int, rows: Ints, split: sparse.csr_array
) -> sparse.csr_array:
    """With one bone's weight at those `rows` given out as in `split`, which may have new bones."""
    weights = sparse.csr_array(weights, copy=True)
    weights.resize((weights.shape[0], split.shape[1]))
    is_bone, own = np.arange(split.shape[1]) == bone, weights[rows]
    new = own @ sparse.diags_array(~is_bone * 1.0) + split * (own @ (is_bone * 1.0))[:, None]
    return with_rows(weights, rows, sparse.csr_array(new))


def with_rows(table: sparse.csr_array, rows: Ints, new: sparse.csr_array) -> sparse.csr_array:
    order = np.arange(table.shape[0])
    order[rows] = table.shape[0] + np.arange(len(rows))
    return sparse.vstack([table, new], format="csr")[order]
