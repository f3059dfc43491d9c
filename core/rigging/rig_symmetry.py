"""Mirror symmetry of the source's bones, and of the target's surface."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints, length, normalized
from ..geometry.closest import SurfaceLocator
from ..geometry.rotations import nearest_rotation
from ..geometry.triangles import interpolate
from .body_tree import BodyTree
from .bone_motions import LEAST_COVER, Motions
from .bones import affine, moved, reflection
from .skin_samples import Samples

# Distances are shares of the character's size.
TWIN_BONES = 0.01  # Artists' rigs are often a little off.
ON_SURFACE = 0.005
TWIN_VERTICES = 1e-4
MOST = 0.7  # The share of bones, or of a bone's skin, that must have a mirror image.
SNAP_ANGLE = 0.01
PROBES = 1000
ALIGNING_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class Symmetry:
    """A (4, 4) `mirror`, each bone's `twins` (s,), and whether each bone `is_symmetric`."""

    mirror: Floats
    twins: Ints
    is_symmetric: Bools

    @property
    def normal(self) -> Floats:
        return np.linalg.eigh(self.mirror[:3, :3])[1][:, 0]


def bone_symmetry(tree: BodyTree, size: float) -> Symmetry | None:
    """The mirror that takes the most of the source's bones to other bones."""
    ends = tree.armature.points[tree.ends]
    own = np.arange(len(tree))
    best, most = None, 0
    for normal in *np.eye(3), *tree.armature.frames[tree.members[0]]:
        mirror = _pairing_mirror(normal, tree.heads.mean(axis=0), ends[:, 0])
        # Importers guess tails, so they only choose between bones with one head.
        keys, images = (
            (each * [[1], [0.02]]).reshape(-1, 6) for each in (ends, moved(ends, mirror))
        )
        gaps, twins = KDTree(keys).query(images)
        found = (gaps < TWIN_BONES * size) & (twins[twins] == own)
        found &= found[twins]
        if found.mean() > MOST and (pairs := (found & (twins != own)).sum()) > most:
            best, most = Symmetry(mirror, np.where(found, twins, own), found), pairs
    return best


def surface_symmetry(
    tree: BodyTree, locator: SurfaceLocator, samples: Samples, bones: Symmetry, place: Floats
) -> Symmetry | None:
    """The target's own mirror, and the bones whose skin it takes onto the surface.

    If the mirror is about one of the planes of the (4, 4) `place`, it is exactly that.
    """
    cover = samples.areas @ samples.weights
    centers = samples.weights.T @ (samples.target * samples.areas[:, None])
    centers /= np.maximum(cover, 1e-300)[:, None]
    say = np.minimum(cover, cover[bones.twins]) * bones.is_symmetric
    if not say[bones.twins != np.arange(len(say))].any():
        return None
    normal, center = _plane(centers, centers[bones.twins], say)

    size = np.ptp(samples.target, axis=0).max()
    rows = slice(None, None, max(1, len(samples.target) // PROBES))
    probes, weights = samples.target[rows], samples.weights[rows]
    for _ in range(ALIGNING_ROUNDS):
        images = moved(probes, _mirror(normal, center))
        triangle, barycentric = locator.closest(images, quick=True)
        partners = interpolate(locator.vertices, locator.faces[triangle], barycentric)
        gaps = length(partners - images)
        normal, center = _aligned(normal, center, probes, images, partners)

    for axis in normalized(place[:3, :3]):
        if length(np.cross(axis, normal)) < SNAP_ANGLE:
            normal = axis
    if abs((place[3, :3] - center) @ normal) < ON_SURFACE * size:
        center = place[3, :3]
    is_near = gaps < ON_SURFACE * size
    is_symmetric = is_near @ weights >= MOST * weights.sum(axis=0)
    for bone in np.flatnonzero(cover[1:] < LEAST_COVER * tree.areas[1:]) + 1:
        is_symmetric[bone] = is_symmetric[tree.parents[bone]]  # It has no skin to tell by.
    is_symmetric &= is_symmetric[bones.twins] & bones.is_symmetric
    if cover @ is_symmetric < cover.sum() / 2:
        return None
    return Symmetry(_mirror(normal, center), bones.twins, is_symmetric)


def symmetric_motions(motions: Motions, source: Symmetry, target: Symmetry) -> Motions:
    """Average each symmetric bone's motion with the mirror image of its twin's."""
    twins, chosen = target.twins, target.is_symmetric

    def mean(own: Floats, mirrored: Floats) -> Floats:
        return np.where(chosen, (own + mirrored).T / 2, own.T).T

    matrices, turns = motions.matrices, motions.turns
    turns = mean(turns, source.mirror[:3, :3] @ turns[twins] @ target.mirror[:3, :3])
    return replace(
        motions,
        matrices=mean(matrices, source.mirror @ matrices[twins] @ target.mirror),
        turns=nearest_rotation(turns),
        misses=mean(motions.misses, motions.misses[twins]),
        spreads=mean(motions.spreads, motions.spreads[twins]),
    )


def symmetric_weights(
    vertices: Floats, weights: sparse.csr_array, symmetry: Symmetry
) -> sparse.csr_array:
    """Average the weights of vertices that are each other's mirror images."""
    own, tree = np.arange(len(vertices)), KDTree(vertices, balanced_tree=False)
    limit = TWIN_VERTICES * (tree.maxes - tree.mins).max()
    images = moved(vertices, symmetry.mirror)
    probed = tree.query(images[:: 1 + len(images) // PROBES], distance_upper_bound=limit)[0]
    if np.isfinite(probed).mean() < 0.5:  # The shape is symmetric, but the mesh only by chance.
        return weights
    gaps, twins = tree.query(images, distance_upper_bound=limit)
    is_shared = np.isfinite(gaps) & (weights @ symmetry.is_symmetric.astype(float) > 0.5)
    share = is_shared[:, None] / 2
    mirrored = weights[np.where(is_shared, twins, own)][:, symmetry.twins]
    return sparse.csr_array(weights * (1 - share) + mirrored * share)


def _mirror(normal: Floats, center: Floats) -> Floats:
    return affine(reflection(normal), 2 * (center @ normal) * normal)


def _pairing_mirror(normal: Floats, center: Floats, points: Floats) -> Floats:
    """The plane is moved from the `center` to where most of the `points` find a partner."""
    partners = points[KDTree(points).query(moved(points, _mirror(normal, center)))[1]]
    return _mirror(normal, normal * np.median((points + partners) @ normal) / 2)


def _plane(points: Floats, partners: Floats, say: Floats) -> tuple[Floats, Floats]:
    ways = points - partners
    normal = np.linalg.eigh((ways.T * say) @ ways)[1][:, -1]
    return normal, say @ (points + partners) / (2 * say.sum())


def _aligned(
    normal: Floats, center: Floats, points: Floats, images: Floats, partners: Floats
) -> tuple[Floats, Floats]:
    """One robust Gauss-Newton step on the plane, toward the surface's tangents at `partners`."""
    gaps, toward = length(partners - images), normalized(partners - images)
    tangents = np.linalg.svd(normal[None])[2][1:]
    arms, facing = points - center, (toward @ normal)[:, None]
    tilting = -2 * (arms @ tangents.T * facing + (arms @ normal)[:, None] * (toward @ tangents.T))
    trust = 1 / (1 + (gaps / (2 * np.median(gaps) + 1e-300)) ** 2)
    system = np.hstack([tilting, 2 * facing]) * trust[:, None]
    step = np.linalg.lstsq(system, gaps * trust, rcond=None)[0]
    return normalized(normal + step[:2] @ tangents), center + step[2] * normal
