"""The motion that a plan's gait gives a body: a walk, a flight or a swim."""

import numpy as np

from ..arrays import Floats, length
from .chains import BoundBody
from .plan import Gait, Plan, Role
from .posing_chains import ChainPose, X, Y, Z
from .walking import Walk

FRAMES = 28


def cycle(plan: Plan, body: BoundBody) -> tuple[Gait, Floats]:
    """What it does, and (FRAMES + 1, b, 4, 4) how each bone moves the skin, for points as rows.

    A bird whose wings are folded walks. A walk travels toward -Y, and the others stay in place.
    """
    gait = plan.gait
    if gait is Gait.FLIGHT and not body.chains.of(Role.WING):
        gait = Gait.WALK if body.chains.of(Role.LEG) else Gait.SWIM
    if gait is Gait.WALK:
        return gait, Walk(body, plan.is_upright).motions(FRAMES)
    pose_at = _flight if gait is Gait.FLIGHT else _swim
    angles = np.linspace(0, 2 * np.pi, FRAMES + 1)
    return gait, np.array([pose_at(body, angle).matrices() for angle in angles])


def _flight(body: BoundBody, angle: float) -> ChainPose:
    chains, pose = body.chains, ChainPose(body.chains)
    for wing in chains.of(Role.WING):
        span = wing.joints[-1] - wing.joints[0]
        raised = np.arctan2(span[2], abs(span[0]))  # Wings that were modeled up beat from lower.
        beat = np.array([0.48, 0.24, 0.24]) * np.sin(angle - np.array([0, 0.7, 1.3]))
        pose.bend(wing, -wing.side * Y, beat - (raised / 2, 0, 0))
        pose.shift[2] = -0.04 * length(span) * np.sin(angle - 0.5)
    for leg in chains.of(Role.LEG):
        pose.bend(leg, X, np.append(0.35, np.full(len(leg.bones) - 1, 0.2)))
    for chain in chains.of(Role.NECK, Role.TAIL):
        pose.wave(chain, X, 0.1 if chain.role is Role.NECK else 0.3, angle, 2.4)
    return pose


def _swim(body: BoundBody, angle: float) -> ChainPose:
    chains, pose = body.chains, ChainPose(body.chains)
    for tail in chains.of(Role.TAIL):
        width, _, height = np.ptp(body.skin(tail, len(tail.bones) - 1), axis=0)
        axis = X if width > 1.3 * height else Z  # A whale beats its flukes up and down.
        pose.wave(tail, axis, 0.95, angle, 2.8)
        pose.wave(chains.of(Role.SPINE)[0], axis, -0.14, angle + 0.8, -1)
    for fin in chains.of(Role.FIN):
        pose.wave(fin, fin.side * Y, 0.35, angle, 1.5)
    return pose
