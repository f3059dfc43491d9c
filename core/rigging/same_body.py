"""Exact pairs for a target that is the source itself, in another pose and with any mesh.

A map slides a little around bent joints, which reads as a twist of the limb. If posing the source's
own rig can lay it right on the target, that pose says better which point is which.
"""

import numpy as np
from scipy import sparse
from scipy.spatial.transform import Rotation

from ..arrays import Bools, Floats, dot, length, normalized
from ..geometry.closest import SurfaceLocator
from ..geometry.sampling import even_picks
from ..geometry.triangles import area_vectors, corner_matrix, interpolate
from ..linear.sparse_solver import solve_definite
from .binding import with_rows
from .body_tree import BodyTree, Skin
from .bone_motions import Motions
from .bones import about_pivots, moved
from .skin_samples import Samples, face_points, rarity

PROBES = 3000
ROUNDS, TRIAL_ROUNDS = 12, 2
# Distances are shares of the body's size, and are met by nine probes in ten.
EXACT = 0.002
HOPEFUL = 0.004  # After the trial rounds.
PROGRESS = 0.99  # A round that leaves more than this share of the mean gap is the last.
SLIDING = 0.02  # The cost of a probe's move along the surface, against one off it.
JOINT_STIFFNESS = 1.0  # A joint's gap costs this many times what its bone's probes do.


def exact_samples(
    tree: BodyTree, source: Skin, is_seen: Bools, motions: Motions, target: SurfaceLocator
) -> Samples | None:
    """Iterate closest points with rigid, jointed bones. None if the surfaces do not meet.

    Only the source's vertices that the target has, by `is_seen` (n,), have to meet it.
    """
    rare = rarity(source)[source.faces[:, 0]]
    density = source.face_areas * rare * is_seen[source.faces].all(axis=1)
    if not density.any():
        return None
    picks = even_picks(density, PROBES)
    levers = face_points(source.faces[picks], len(source.vertices)) @ source.levers
    weights = levers[:, 3::4]
    pivots = np.column_stack([tree.heads, np.ones(len(tree))])
    scale = np.average(motions.scales, weights=tree.areas)
    size, linear = scale * source.size, scale * motions.turns
    centers = (levers.sum(axis=0) + 1e-9 * pivots.ravel()).reshape(-1, 4)
    centers = centers[:, :3] / centers[:, 3:]
    matrices = about_pivots(linear, centers, moved(centers, motions.matrices))
    gaps_at_joints = tree.joint_gaps(JOINT_STIFFNESS * (weights.sum(axis=0) + 1))
    springs, drag = (
        sparse.kron(each.T @ each, sparse.eye_array(3), format="csr")
        for each in (gaps_at_joints, levers)
    )
    restraint = springs + SLIDING * drag

    last_mean = np.inf
    for done in range(ROUNDS):
        points = levers @ matrices[..., :3].reshape(-1, 3)
        triangle, barycentric = target.closest(points, quick=True)
        corners = target.faces[triangle]
        partners = interpolate(target.vertices, corners, barycentric)
        gaps = length(partners - points)
        gap, worst = np.quantile(gaps, (0.9, 0.99))
        is_stuck = gap > HOPEFUL * size or gaps.mean() > PROGRESS * last_mean
        if worst < EXACT * size / 8 or (done >= TRIAL_ROUNDS and is_stuck):
            break
        last_mean = gaps.mean()
        normals = normalized(area_vectors(target.vertices, corners))
        # A bone that is still far off as a whole must not be given up as an outlier.
        usual = np.maximum(gap, weights @ (gaps @ weights / (weights.sum(axis=0) + 1e-9)))
        trusted = normals / (1 + (gaps / (2 * usual + 1e-300)) ** 2)[:, None]
        rises = _along(levers, trusted)
        forces = dot(partners - points, trusted) @ rises - springs @ matrices[..., :3].ravel()
        matrices = _step(matrices, centers, rises, restraint, forces)
    if gap > EXACT * size:
        return None
    return Samples(partners, levers, density.sum() / PROBES / rare[picks])


def exact_map(
    source: Skin, motions: Motions, vertices: Floats, carry: sparse.csr_array
) -> sparse.csr_array:
    """Mend `carry` (n_t, n_s) where it misses, and the posed source meets the target's vertex."""
    posed = motions.apply(source.levers)
    limit = EXACT * source.size * np.median(motions.scales)
    rows = np.flatnonzero(length(carry @ posed - vertices) > limit)
    if len(rows) == 0:
        return carry
    triangle, barycentric = SurfaceLocator(posed, source.faces).closest(vertices[rows])
    closest = corner_matrix(source.faces[triangle], barycentric, len(posed))
    meets = length(closest @ posed - vertices[rows]) < 2 * limit
    return with_rows(carry, rows[meets], closest[meets])


def _along(levers: sparse.csr_array, normals: Floats) -> sparse.csr_array:
    """Sparse (k, 12 s) each probe's move along its normal, for each entry of the matrices."""
    values = levers.data[:, None] * np.repeat(normals, np.diff(levers.indptr), axis=0)
    blocks = values[:, None], levers.indices, levers.indptr
    return sparse.bsr_array(blocks, (len(normals), 3 * levers.shape[1])).tocsr()


def _step(
    matrices: Floats,
    centers: Floats,
    rises: sparse.csr_array,
    restraint: sparse.csr_array,
    forces: Floats,
) -> Floats:
    """One Gauss-Newton step in each bone's turn about its center and shift, and in one scale.

    `rises` (k, 12 s), the quadratic `restraint` and `forces` (12 s,) are in the matrices' entries.
    """
    count, centers = len(matrices), moved(centers, matrices)
    about = matrices[..., :3] - np.eye(4)[3, :, None] * centers[:, None]
    blocks = np.zeros((count, 4, 3, 7))
    blocks[..., :3] = np.cross(np.eye(3), about[:, :, None]).swapaxes(2, 3)
    blocks[:, 3, :, 3:6], blocks[..., 6] = np.eye(3), about
    unknowns = np.column_stack([np.arange(6 * count).reshape(-1, 6), np.full(count, 6 * count)])
    entries = blocks.ravel(), np.repeat(unknowns, 12, axis=0).ravel(), 7 * np.arange(12 * count + 1)
    changes = sparse.csr_array(entries)
    changes.eliminate_zeros()
    system = rises @ changes
    normal = system.T @ system + changes.T @ (restraint @ changes)
    damping = sparse.diags_array(1e-6 * normal.diagonal() + 1e-30)
    step = solve_definite(normal + damping, forces @ changes)

    turns, shifts = step[:-1].reshape(-1, 2, 3).swapaxes(0, 1)
    linear = (1 + step[-1]) * Rotation.from_rotvec(turns).as_matrix().swapaxes(1, 2)
    return matrices @ about_pivots(linear, centers, centers + shifts)
