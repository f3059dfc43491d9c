"""The named markers by which a user settles a doubtful rig: where they start, and what they say."""

from collections.abc import Mapping

import numpy as np

from ..arrays import Floats, length
from ..plans.chains import MIRROR, Chains
from ..plans.plan import Limb, Plan, Role
from .figure import Figure
from .hips import ABOVE_CROTCH

Markers = Mapping[str, Floats]

SIDES = {1: ".L", -1: ".R"}
PARKED = 0.2  # As a share of the body: how far beside it the marker of a limb that it lacks waits.


def limb_markers(plan: Plan, limb: Limb, number: int, count: int) -> dict[str, int]:
    """The joint of each, by its name without a side. `number` counts `count` pairs from the front.

    Of many like legs only the first and the last pair have any.
    """
    if plan.repeats and number not in (1, count):
        return {}
    which = ("Front " if number == 1 else "Hind ") if plan.repeats else ""
    return {which + name: joint for name, joint in limb.markers.items()}


def starting_markers(figure: Figure, plan: Plan, chains: Chains) -> dict[str, Floats]:
    """Where the rig has put what they name, in the figure's space."""
    solid, head = figure.solid, chains.of(Role.HEAD)[0]
    if plan.is_upright:
        legs = chains.of(Role.LEG)
        groin = np.mean(
            [leg.line.at(ABOVE_CROTCH * leg.girths[0] / leg.line.length) for leg in legs], 0
        )
        markers = {"Chin": head.joints[0] - (0, 1.3 * head.girths[0], 0), "Groin": groin}
    else:
        last = (chains.of(Role.TAIL) or chains.of(Role.SPINE))[0]
        tail = last.joints[-1 if last.role is Role.TAIL else 0]
        markers = {"Chin": head.line.at(0.85), "Tail": tail}
    limbs = chains.of(Role.LEG, Role.ARM, Role.WING, Role.FIN)
    count = len(limbs) // 2
    kinds = (
        [(plan.limbs[0], n + 1) for n in range(count)]
        if plan.repeats
        else [(limb, 0) for limb in plan.limbs]
    )
    for place, (limb, number) in enumerate(kinds):
        pair = [
            each
            for each in limbs
            if limb.bones[0].format(number) in (each.bones[0], each.mirrored().bones[0])
        ]
        x, y, z = solid.points.max(axis=0)
        parked = np.array(
            [x + PARKED * solid.size, (y + solid.points[:, 1].min()) / 2, z * (place + 1) / 3]
        )
        for name, joint in limb_markers(plan, limb, number, count).items():
            places = [each.joints[joint] for each in pair] or [parked, parked * MIRROR]
            markers |= {
                name + suffix: at for suffix, at in zip(SIDES.values(), places, strict=True)
            }
    return markers


def marked_left(markers: Markers) -> float | None:
    """The angle about Z from +X of the line through the pairs of markers; None without any."""
    ways = [
        at - markers[name[:-1] + "R"]
        for name, at in markers.items()
        if name.endswith(".L") and name[:-1] + "R" in markers
    ]
    x, y, _ = np.sum(ways, axis=0) if ways else np.zeros(3)
    return float(np.arctan2(y, x)) if x or y else None


def marked_facing(figure: Figure, plan: Plan, markers: Markers) -> int | None:
    """1 if the chin is toward -Y in the figure's space, -1 if toward +Y, and None without one."""
    if "Chin" not in markers:
        return None
    points, chin = figure.solid.points[figure.core], markers["Chin"]
    if plan.is_upright:
        level = np.abs(points[:, 2] - chin[2])
        behind = points[level <= level.min() + figure.solid.cell].mean(axis=0)
    else:
        behind = markers.get("Tail", points.mean(axis=0))
    return 1 if chin[1] <= behind[1] else -1


def on_sides(markers: Markers, name: str) -> list[Floats]:
    """The left and the right one, whatever their names say; one alone is mirrored."""
    places = [markers[name + suffix] for suffix in SIDES.values() if name + suffix in markers]
    return sorted([*places, *(at * MIRROR for at in places)][:2], key=lambda at: -at[0])


def is_parked(figure: Figure, place: Floats) -> bool:
    gap = length(figure.solid.points - place).min()
    return bool(gap > PARKED * figure.solid.size / 2)
