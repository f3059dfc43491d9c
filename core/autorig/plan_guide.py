"""A second opinion for Rig Target, from the biped's plan.

A map between unlike builds slides: a chibi's chin goes to a chest, and a knee to an ankle. The plan
finds knees and chins on the target itself. On the source it only has to tell which bones those are.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, length
from ..geometry.triangles import vertex_areas
from ..mesh import Mesh
from ..plans.catalog import PLANS
from ..plans.chains import BoneChain, BoundBody
from ..plans.plan import Role
from ..rigging.body_tree import BodyTree, Skin
from ..rigging.bones import moved
from ..rigging.joint_cues import Guidance
from ..surface.cleaning import clean
from ..transfer.polygons import PolygonMesh
from .auto_binding import Binder
from .body_reading import read_body

SURE = 0.5
JOINTS = 3  # Of a limb: a shoulder, an elbow and a wrist.
FAR = 0.4  # As a share of the limb. A source that has no joint so near lacks that one.
UNLIKE = 0.6  # How much the logarithms of the lengths of a limb's two long bones differ.
SKIPPED = 0.25  # What it costs to take a bone for a twist bone; a joint that is found gains 1.
ON_LIMB = 0.35  # The share of a bone's skin, with all below it. A thigh may move half a belly.
MOST_JOINTS = 12  # Along one of the source's limbs.
# Shares of the skin on which the map and the plan agree.
SAME_BODY = 0.45  # A map that agrees less has turned the body around, and is not merely off.
AGREED = 0.82, 0.92  # It has no say below the first, and all above the last.


@dataclass(frozen=True, eq=False)
class Sketch:
    """The biped's plan on a mesh, without fingers. `to_world` (4, 4) takes its joints there."""

    body: BoundBody
    to_world: Floats

    @staticmethod
    def of(vertices: Floats, faces: Ints) -> "Sketch | None":
        """None unless it is a biped that stands upright."""
        cleaned = clean(Mesh(vertices, faces), "mesh", bridge_gaps=False, is_upright=True)
        read = read_body(cleaned, list(PLANS.values()), {})
        if read.confidence < SURE or not read.reading.plan.is_upright:
            return None
        body = Binder(read.figure, cleaned).bound(read.chains())
        weights = body.weights[cleaned.vertex_of_input]
        return Sketch(BoundBody(body.chains, vertices, weights), read.figure.to_world)

    def joints(self, chain: BoneChain) -> Floats:
        return moved(chain.joints, self.to_world)


def plan_guidance(
    tree: BodyTree, source: Skin, target: PolygonMesh, carried: sparse.csr_array
) -> Guidance | None:
    """For the weights (n, s) that a map has `carried` to the target. None if it has no opinion."""
    ours = Sketch.of(target.vertices, target.triangles)
    theirs = ours and Sketch.of(source.vertices, source.faces)
    if not (ours and theirs):
        return None
    chains = ours.body.chains
    overlap = (source.weights.T @ (theirs.body.weights * source.areas[:, None])).toarray()
    # Each part is named by the source's bone that begins it. The trunk is that of the root.
    begins = np.zeros(len(chains.skeleton.names), np.intp)
    cues: dict[int, Floats] = {}
    for own, other in zip(chains.all, theirs.body.chains.all, strict=True):
        bones = chains.numbers(own)
        if own.role in (Role.ARM, Role.LEG):
            found = _limb_joints(tree, overlap[:, bones].sum(axis=1), theirs.joints(other))
        elif own.role is Role.HEAD:
            found = _skull(tree, overlap[:, bones[0]])
        else:
            continue
        for joint, bone in found.items():
            begins[bones[joint:]] = bone
            cues[bone] = ours.joints(own)[joint]
    if 0 in cues or not cues:
        return None
    firsts = np.unique(begins)
    part_of_bone = (tree.lineage[:, firsts] * np.arange(len(firsts))).argmax(axis=1)
    parts = ours.body.weights @ sparse.csr_array(begins[:, None] == firsts).astype(float)
    mapped = carried @ sparse.csr_array(np.eye(len(firsts))[part_of_bone])
    areas = vertex_areas(target.vertices, target.triangles)
    agreed = np.average(parts.minimum(mapped).sum(axis=1), weights=areas)
    if agreed < SAME_BODY:
        return None
    say = float(np.interp(agreed, AGREED, (1, 0)))
    return Guidance(np.array(list(cues)), np.array(list(cues.values())), parts, part_of_bone, say)


def _skull(tree: BodyTree, on_head: Floats) -> dict[int, int]:
    """The last bone above most of the head's skin, by how much of that each has, `on_head` (s,)."""
    bone = int(on_head.argmax())
    is_own = on_head @ tree.lineage > 0.5 * (tree.areas @ tree.lineage)
    while (
        bone
        and on_head @ tree.lineage[:, bone] < 0.6 * on_head.sum()
        and is_own[tree.parents[bone]]
    ):
        bone = tree.parents[bone]
    if not is_own[bone] and is_own.any():
        bone = int((on_head * is_own).argmax())
    return {0: bone} if is_own[bone] else {}


def _limb_joints(tree: BodyTree, on_limb: Floats, joints: Floats) -> dict[int, int]:
    """For each of the first `joints` of a limb that the source has, the bone that begins there."""
    is_own = on_limb @ tree.lineage > ON_LIMB * (tree.areas @ tree.lineage)
    if not is_own.any():
        return {}
    last = np.where(is_own, length(tree.heads - joints[-1]), np.inf).argmin()
    path = np.flatnonzero(tree.lineage[last] & is_own)[:MOST_JOINTS]
    reach = length(np.diff(joints, axis=0)).sum()
    costs = (length(tree.heads[path, None] - joints[:JOINTS]) / (FAR * reach)) ** 2 - 1
    choices = (
        bones for count in range(1, JOINTS + 1) for bones in combinations(range(len(path)), count)
    )

    def cost(bones: tuple[int, ...]) -> float:
        """A thigh is about as long as its shin, which a foot is not."""
        lengths = length(np.diff(tree.heads[path[list(bones)]], axis=0)) + 1e-3 * reach
        skipped = SKIPPED * (bones[-1] - bones[0] + 1 - len(bones))
        unlike = np.diff(np.log(lengths)) / UNLIKE
        return float(
            costs[bones, range(len(bones))].sum() + np.minimum(unlike**2, 1).sum() + skipped
        )

    best = min(choices, key=cost)
    return dict(enumerate(path[list(best)].tolist()))
