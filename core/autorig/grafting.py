"""Chains for Rig Target: those of the target's own plan that the source's rig has no bones for."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..mesh import Mesh
from ..plans.plan import Role
from ..rigging import binding
from ..rigging.bones import moved
from ..rigging.rig_fit import RigFit
from ..transfer.polygons import PolygonMesh
from .auto_rig import Wishes, auto_rig

SURE = 0.5
OWN = 1.5  # In girths. A chain that ends this near to a bone of the rig is that rig's already.


class Graft(NamedTuple):
    """New bones with `names`, `ends` (k, 2, 3) and `fronts` (k, 3).

    Their `parents` (k,) count through the members of the rig's tree, and then through these. So do
    the columns of the `weights`. `holders` (k,) are the members from which their chains hang.
    """

    names: list[str]
    parents: Ints
    holders: Ints
    ends: Floats
    fronts: Floats
    weights: sparse.csr_array


def graft_chains(fit: RigFit, mesh: PolygonMesh, limit: int) -> Graft | None:
    """None if the target has no such part, or no plan that is sure."""
    own = auto_rig(Mesh(mesh.vertices, mesh.triangles), Wishes(fingers=False, limit=0))
    if max(own.doubts.values()) > SURE:
        return None
    bones: list[int] = []
    parents, holders = [], []
    for chain in own.chains.of(Role.TAIL, Role.EXTRA):
        numbers, tip = own.chains.numbers(chain), moved(chain.joints[-2:-1], own.to_world)
        girth = chain.girths[-2] * np.linalg.norm(own.to_world[0, :3])
        is_skirt = chain.parent in [leg.bones[0] for leg in own.chains.of(Role.LEG)]
        if fit.bones.distances(tip, fit.tree.members).min() > OWN * girth * (not is_skirt):
            holder = int((own.weights[:, numbers[:1]].T @ fit.weights).argmax())
            first = len(fit.tree) + len(bones)
            parents += [holder, *range(first, first + len(numbers) - 1)]
            bones += numbers.tolist()
            holders += [holder] * len(numbers)
    if not bones:
        return None
    skeleton, shares = own.chains.skeleton, own.weights[:, bones]
    kept = fit.weights * (1 - shares.sum(axis=1))[:, None]
    weights = binding.without_faint(sparse.hstack([kept, shares], format="csr"))
    return Graft(
        [skeleton.names[bone] for bone in bones],
        np.array(parents),
        np.array(holders),
        moved(np.stack([skeleton.heads[bones], skeleton.tails[bones]], axis=1), own.to_world),
        own.chains.fronts[bones] @ own.to_world[:3, :3],
        binding.rounded(binding.limited(weights, limit)),
    )
