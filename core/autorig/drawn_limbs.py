"""A limb that lies against the body, and so has no line of its own."""

import numpy as np

from ..arrays import Floats, length
from ..plans.plan import Plan, Role, Run
from ..volume.medial_line import MedialLine
from ..volume.solid import Solid
from .hips import ABOVE_CROTCH
from .members import Member

HANGING = np.array([0.15, 0, -1])  # An arm that cannot be seen is by the side.


def drawn_line(
    solid: Solid, plan: Plan, member: Member, axis: MedialLine, groin: Floats | None
) -> MedialLine:
    """The template's limb at the body's size, through the markers, and nowhere in the open."""
    runs: list[Run] = [plan.spine, plan.head, *plan.limbs, *filter(None, [plan.tail])]
    _, y, z, radii = np.vstack([run.balls for run in runs]).T
    body, side = solid.points, (member.side, 1, 1)
    scale = body[:, 2].max() / (z + radii / 2).max()
    joints = scale * member.limb.joints * side
    if not plan.is_upright:
        ends = [y.min(), y.max()], [body[:, 1].min(), body[:, 1].max()]
        joints[:, 1] = np.interp(member.limb.joints[:, 1], *ends)
    else:
        if member.limb.role is Role.ARM:
            drops = scale * np.append(0, np.cumsum(member.limb.lengths))
            joints = joints[0] + np.outer(drops, HANGING * side)
        joints[:, 1] += axis.points[:, 1].mean()
        if member.limb.role is Role.LEG and groin is not None:
            joints[:, 2] *= (groin[2] + ABOVE_CROTCH * scale * member.limb.balls[0][3]) / joints[
                0, 2
            ]
    if marked := sorted(member.marks):
        shifts = np.array([np.zeros(3), *(member.marks[n] - joints[n] for n in marked)])
        for column, shift in zip(joints.T, shifts.T, strict=True):
            column += np.interp(np.arange(len(joints)), [0, *marked], shift)
    nearest = body[solid.cells_at(joints)]
    joints = np.where(length(nearest - joints)[:, None] > solid.cell, nearest, joints)
    joints[-1] += (joints[-1] == joints[0]).all() * solid.cell * HANGING  # A bone needs a length.
    return MedialLine.through(joints, scale * np.array(member.limb.balls)[:, 3])
