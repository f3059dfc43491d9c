"""The named markers by which a user settles a doubtful rig: where they start, and what they say."""

from collections.abc import Mapping

import numpy as np

from ..arrays import Floats, length
from ..plans.chains import MIRROR, Chains, sided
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
    head, legs = chains.of(Role.HEAD)[0], chains.of(Role.LEG)
    if plan.is_upright:
        crotches = [leg.line.at(ABOVE_CROTCH * leg.girths[0] / leg.line.length) for leg in legs]
        chin = head.joints[0] - (0, 1.3 * head.girths[0], 0)
        markers = {"Chin": chin, "Groin": np.mean(crotches, axis=0)}
    else:
        markers = {"Chin": head.line.at(0.85), "Tail": chains.of(Role.TAIL)[0].joints[-1]}

    by_bone = {chain.bones[0]: chain for chain in chains.all}
    limbs = plan.limbs * (len(legs) // 2 if plan.repeats else 1)
    low, high = figure.solid.points.min(axis=0), figure.solid.points.max(axis=0)
    for number, limb in enumerate(limbs, 1):
        parked = high[0] + PARKED * figure.solid.size, (low[1] + high[1]) / 2, high[2] * number / 3
        for name, joint in limb_markers(plan, limb, number, len(limbs)).items():
            for side, suffix in SIDES.items():
                chain = by_bone.get(sided(limb.bones[0].format(number), side))
                place = chain.joints[joint] if chain else np.multiply(parked, (side, 1, 1))
                markers[name + suffix] = place
    return markers


def marked_left(markers: Markers) -> float | None:
    """The angle about Z from +X to one of the body's sides; None if the markers do not tell."""
    pairs = [
        np.array([place, markers[name[:-1] + "R"]])
        for name, place in markers.items()
        if name.endswith(".L") and name[:-1] + "R" in markers
    ]
    if "Tail" in markers:  # Legs may be in mid-stride, so the line along the body tells more.
        along = [pair.mean(axis=0) for pair in pairs]
        along += [markers[name] for name in ("Chin", "Tail") if name in markers]
        ways = np.cross(np.subtract(along, np.mean(along, axis=0)), (0, 0, 1))[:, :2]
    else:
        ways = np.reshape([pair[0] - pair[1] for pair in pairs], (-1, 3))[:, :2]
    x, y = np.linalg.eigh(ways.T @ ways)[1][:, 1]
    return float(np.arctan2(y, x)) if ways.any() else None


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
