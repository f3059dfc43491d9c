"""Fitting the source's rig to the target, one line a stage."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints
from ..geometry.triangles import corner_matrix
from ..transfer.polygons import PolygonMesh
from . import binding
from .body_tree import BodyTree, Skin, body_tree
from .bone_motions import fit_motions, is_mirror_image
from .bone_placement import body_pose, place_bones
from .bones import Bones, moved
from .eyeballs import find_eyeballs, on_eye_bones, pivots
from .feet import foot_bones, with_flat_feet
from .guided_weights import guided
from .joint_cues import Guidance
from .joint_fit import MappedSkins
from .joint_solve import JointSolve
from .joint_votes import skin_votes
from .limb_proportions import slid_weights
from .limb_twists import untwisted
from .missing_parts import completed, seen_shares, shared_skin
from .rig_symmetry import bone_symmetry, surface_symmetry, symmetric_motions, symmetric_weights
from .same_body import exact_map, exact_samples
from .skin_samples import RiggingError, sample_skin
from .stance import Stance, find_stance
from .trial import Trial, try_rig
from .unposing import rigid_blend
from .weight_fit import WeightFit
from .whole_limbs import WHOLE, hand_leaders

IN_USE = 0.3  # A bone with no greater weight on the source is not expected to move skin.
INFLUENCES = 4  # What game engines take.

Guide = Callable[[BodyTree, Skin, PolygonMesh, sparse.csr_array], Guidance | None]


@dataclass(frozen=True, eq=False)
class RigFit:
    """`bones` lie in the target as it is, and `neutral` in the target in the source's rest pose.

    The columns of the sparse (n, s) `weights` are the bones `tree.members`, as are those of the
    `trial`. Those that are `left_out` (s,) move no skin, and need not be in the new armature.
    """

    tree: BodyTree
    bones: Bones
    neutral: Bones
    weights: sparse.csr_array
    stance: Stance
    trial: Trial
    left_out: Bools
    skins: tuple[Skin, Skin]  # The source at rest, and the target with what it lacks of that.

    def unposing(self) -> Floats:
        """(n, 4, 4) how each vertex moves to the source's rest pose."""
        return rigid_blend(self.stance.unposing, self.tree.parents, self.weights)


def fit_rig(
    bones: Bones,
    source: Skin,
    target: PolygonMesh,
    corners: Ints,
    barycentric: Floats,
    *,
    origin: Floats | None = None,
    place: Floats | None = None,
    limit: int = INFLUENCES,
    source_has_counterpart: Bools | None = None,
    target_has_counterpart: Bools | None = None,
    guide: Guide | None = None,
    fingers: bool = True,
) -> RigFit:
    """Each target vertex lies between its source `corners` (n, 3), at `barycentric` (n, 3).

    The source is at rest, and all is in one space with Z up. `origin` (3,) is that of the source's
    armature, and `place` (4, 4) the target object's matrix. A vertex gets at most `limit` bones.
    Only vertices that have a counterpart, as in `Match`, place the joints. The `guide` may have
    a second opinion. Without `fingers`, each hand gets their weights.
    """
    place = np.eye(4) if place is None else place
    source = replace(source, weights=_complete(source))
    tree = body_tree(bones, source)
    source = replace(source, weights=source.weights[:, tree.members])
    source = replace(source, weights=_complete(source))
    carry = corner_matrix(corners, barycentric, len(source.vertices))[target.welded]
    skin = Skin.of(target.vertices, target.triangles, carry @ source.weights)
    is_extra = ~_flags(target_has_counterpart, skin)[target.welded]
    is_seen = _flags(source_has_counterpart, source)
    skin, seen_area = shared_skin(skin, ~is_extra), float(source.areas @ is_seen)

    samples, sides = sample_skin(source, skin, carry, seen_area), bone_symmetry(tree, source.size)
    if sides and is_mirror_image(samples):  # Bones cannot be mirrored, but they can change sides.
        vertices, weights = moved(source.vertices, sides.mirror), source.weights[:, sides.twins]
        source = replace(source, vertices=vertices, weights=weights)
        samples = sample_skin(source, skin, carry, seen_area)
    seen = seen_shares(source, is_seen)
    motions = fit_motions(tree, source, samples, seen)
    if exact := exact_samples(tree, source, is_seen, motions, target.locator):
        samples, motions = exact, fit_motions(tree, source, exact, seen)
        carry = exact_map(source, motions, target.vertices, carry)
    skin = replace(skin, weights=binding.unit_rows(carry @ source.weights))
    is_astray = binding.strays(skin, carry @ motions.apply(source.levers), motions)
    is_astray, is_foot = is_astray | is_extra, foot_bones(source)
    weights = binding.mended(target, skin.weights, is_astray & ~is_extra)
    symmetry = sides and surface_symmetry(tree, target.locator, samples, sides, place)
    is_whole = not exact and bool(seen.min() > WHOLE) and not is_extra.any()
    guidance = guide(tree, source, target, weights) if guide and is_whole else None

    skins = MappedSkins(tree, source, replace(skin, weights=weights), samples, seen, sides)
    eyeballs = find_eyeballs(tree, source, skins.target, target.pieces, motions.turns)
    cues = [skin_votes(tree, samples, motions)]
    mapped = JointSolve(tree, motions, seen).balanced(cues)
    if not exact:
        turns = untwisted(tree, with_flat_feet(tree, motions.turns, is_foot, skin))
        cues, motions = skins.cues(cues[0], replace(motions, turns=turns), guidance)
    # A bust or a single view is open, and has no inside to hold a joint to.
    is_there = (seen > WHOLE) & (np.average(seen, weights=tree.areas) > WHOLE)
    is_held = is_there & (not exact) & (tree.parents >= 0)
    solve = JointSolve(tree, motions, seen, symmetry)
    joints = solve.settled([*cues, pivots(tree, eyeballs)], target, is_held)
    if sides and symmetry:
        motions = symmetric_motions(motions, sides, symmetry)
    pose = body_pose(tree, joints, motions, is_foot)

    if not exact:
        weights = slid_weights(tree, target, weights, mapped, joints)
    if guidance:
        weights = guided(tree, guidance, target.vertices, weights, pose.heads)
    if symmetry:
        weights = symmetric_weights(target.vertices, weights, symmetry)
    finish = WeightFit(skins, target, is_extra, is_astray, is_whole).finished
    weights = on_eye_bones(tree, eyeballs, finish(weights, pose.heads, motions))
    own = np.arange(len(tree))
    leaders = own if fingers or not sides else hand_leaders(tree, sides.twins, is_foot)
    weights = weights @ sparse.eye_array(len(tree), format="csr")[leaders]
    weights = binding.rounded(binding.limited(weights, limit))

    origin = np.zeros(3) if origin is None else origin
    side = sides.normal if sides else np.array([1.0, 0, 0])
    skin = completed(replace(skin, weights=weights), source, tree, pose, seen)
    is_axial = symmetry.is_symmetric & (symmetry.twins == own) if symmetry and not exact else None
    stance = find_stance(tree, pose, source, skin, origin, place, side, is_axial)
    fitted, neutral = (
        place_bones(tree, each, stance.ground, stance.floor) for each in (pose, stance.pose)
    )
    is_used = source.weights.max(axis=0).toarray().ravel() > IN_USE
    trial = try_rig(
        target, weights, pose.heads, tree.parents, is_there & is_used & (leaders == own)
    )
    return RigFit(tree, fitted, neutral, weights, stance, trial, leaders != own, (source, skin))


def _flags(has_counterpart: Bools | None, skin: Skin) -> Bools:
    return np.ones(len(skin.vertices), bool) if has_counterpart is None else has_counterpart


def _complete(source: Skin) -> sparse.csr_array:
    """Weights that add up to one. A vertex that has none takes those of the nearest that has."""
    vertices, weights = source.vertices, source.weights
    is_bare = weights.sum(axis=1) < 1e-6
    if not source.areas[~is_bare].any():
        raise RiggingError("The source has no weights for its deforming bones. Bind it first")
    if is_bare.any():
        bound = np.flatnonzero(~is_bare)
        nearest = bound[KDTree(vertices[bound]).query(vertices[is_bare])[1]]
        weights = binding.with_rows(weights, np.flatnonzero(is_bare), weights[nearest])
    return binding.without_faint(weights)
