"""What Auto Rig is asked, and what it answers, as plain arrays that a worker can hand back."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...core import Mesh, MeshError
from ...core.arrays import Floats
from ...core.autorig.auto_rig import Wishes, auto_rig
from ...core.demo.skeleton import Skeleton
from ...core.progress import Progress, ProgressCallback
from ...core.rigging.bones import affine
from ..user_error import UserError
from .rig_verdict import RigVerdict, plan_advice, trial_advice


@dataclass(frozen=True, eq=False)
class RigJob:
    """The `mesh` of the character with that `name`, and the markers, are in the world."""

    name: str
    mesh: Mesh
    wishes: Wishes


@dataclass(frozen=True, eq=False)
class RigResult:
    """All is in the armature's space, which is at `place` (4, 4) in the world and is not scaled.

    `fronts` (b, 3) are where the bones' Z axes lean, and `motions` are as in `add_cycle`.
    """

    kind: str
    skeleton: Skeleton
    fronts: Floats
    place: Floats
    weights: sparse.csr_array
    gait: str
    motions: Floats
    markers: dict[str, Floats]
    verdict: RigVerdict


def solve_rig(job: RigJob, report: ProgressCallback | None = None) -> RigResult:
    try:
        rig = auto_rig(job.mesh, job.wishes, Progress(report))
    except MeshError as error:
        raise UserError(f'Cannot rig "{job.name}": {error}') from error
    skeleton, scale = rig.chains.skeleton, float(np.linalg.norm(rig.to_world[0, :3]))
    advice = plan_advice(rig.kind, rig.doubts) + trial_advice(rig.trial, skeleton.names)
    return RigResult(
        rig.kind,
        Skeleton(
            skeleton.names, skeleton.parents, scale * skeleton.heads, scale * skeleton.tails, {}
        ),
        rig.chains.fronts,
        affine(rig.to_world[:3, :3] / scale, rig.to_world[3, :3]),
        rig.weights,
        rig.gait.value,
        affine(rig.motions[..., :3, :3], scale * rig.motions[..., 3, :3]).swapaxes(-1, -2),
        {name: scale * place for name, place in rig.markers.items()},
        RigVerdict(rig.confidence, advice, is_settled=bool(job.wishes.markers)),
    )
