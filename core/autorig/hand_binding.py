"""Fingers and their weights, from a volume of each hand at its own scale."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..plans.chains import MIRROR, BoundBody, Chains
from ..plans.plan import Role
from ..plans.skinning_stems import palm_stem, stem_of
from ..rigging.binding import shared_out
from ..volume.chain_weights import chain_weights
from ..volume.solid import Solid
from .auto_binding import Binder
from .fingers import Hand, find_hand


def with_fingers(binder: Binder, body: BoundBody) -> BoundBody:
    mesh, chains, weights = binder.mesh, body.chains, body.weights
    left: Hand | None = None
    shortened = {}
    for arm in body.chains.of(Role.ARM):
        bone = chains.numbers(arm)[-1]
        shares = weights[:, [bone]].toarray().ravel()
        is_hand = (shares > 0.05) & ~binder.is_prop
        faces, rows = mesh.triangles[is_hand[mesh.triangles].any(axis=1)], np.flatnonzero(shares)
        if len(faces) == 0:
            continue
        if left and _covers(left.solid, mesh.vertices[is_hand] * MIRROR):
            hand, flip, digits = left, MIRROR, [digit.mirrored() for digit in left.digits]
        else:
            left = hand = find_hand(mesh.vertices, faces, mesh.pieces, arm)
            flip, digits = np.ones(3), hand.digits
        if not digits:
            continue
        chains = Chains((*chains.all, *digits))
        stems = [palm_stem(chains, arm, digits), *(stem_of(chains, each) for each in digits)]
        stems = [replace(s, joints=s.joints * flip, points=s.points * flip) for s in stems]
        on_cells = chain_weights(hand.solid, stems, len(chains.skeleton.names))
        reader = hand.solid.reader(mesh.vertices[rows] * flip, binder.normals[rows] * flip)
        weights = shared_out(weights, bone, rows, reader @ on_cells)
        knuckles = np.mean([digit.joints[0] for digit in digits[len(digits) > 1 :]], axis=0)
        shortened[arm] = replace(arm, joints=np.vstack([arm.joints[:-1], knuckles]))
    chains = Chains(tuple(shortened.get(chain, chain) for chain in chains.all))
    return BoundBody(chains, body.vertices, weights)


def _covers(solid: Solid, points: Floats) -> bool:
    return bool(np.quantile(solid.voxels.query(points)[0], 0.9) < solid.cell)
