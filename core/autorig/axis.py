"""The line from the tail through the trunk to the head, and the place of the skull on it."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, length
from ..plans.plan import Plan
from ..volume.medial_line import SHARES, STATIONS, MedialLine, medial_line
from ..volume.protrusions import Protrusion
from ..volume.solid import Solid
from .figure import Figure
from .stations import likeliest, narrowness

HEAD_LENGTHS = 3.3, 2.5  # In its own girths, on a level body and on an upright one,
HEAD_SPREAD = 0.3  # and how much the logarithm of that varies.
NECK_SPREAD = 0.22  # How much the head's share of neck and head varies.
RUMP = 0.5  # Of the trunk's girth.
LEAST_CURL = 0.04  # As a share of the body. The corner of a fan or a fluke gains less.
ON_HEAD = 0.06  # What sticks out by this share of the body, from a neck, is an ear or a horn.


def body_axis(
    figure: Figure, plan: Plan, limbs: Sequence[Protrusion], markers: Mapping[str, Floats]
) -> MedialLine:
    """From the tip of the tail, or the crotch of an upright body, to the nose or the crown."""
    solid = figure.solid
    is_trunk = ~np.any([np.zeros(len(solid), bool), *(limb.cells for limb in limbs)], axis=0)
    is_middle = is_trunk.copy()
    for left, right in figure.pairs:
        is_middle &= ~(left.cells | right.cells)
    is_middle[figure.core] = True
    heart = int(solid.cells_at(np.average(solid.points, axis=0, weights=solid.volumes * is_middle)))
    from_heart, (x, y, z) = solid.distances(heart), solid.points.T

    # A skull is thick, and a hat, a horn or a fringe is not.
    if plan.is_upright:
        seats = solid.points[[heart, *(limb.path[0] for limb in limbs)]]
        seat = markers.get("Groin", seats[seats[:, 2].argmin()]) * (0, 1, 1)
        back = int(figure.core[length(solid.points[figure.core] - seat).argmin()])
        scores = z - y / 3 + 1.3 * solid.depths - np.abs(x) / 2
    else:
        tail = markers.get("Tail")
        back = _tail_tip(figure, is_middle) if tail is None else int(solid.cells_at(tail))
        scores = solid.points @ figure.forward + from_heart / 4 + (solid.depths - np.abs(x)) / 2
    if "Chin" in markers:
        chin = int(solid.cells_at(markers["Chin"]))
        detours = from_heart[chin] + solid.distances(chin) - from_heart
        is_middle = is_trunk & (detours <= 2 * solid.depths[chin] + from_heart[chin])
        is_middle[chin], scores = True, scores - detours / 2
    front = int(np.where(is_middle, scores, -np.inf).argmax())
    line = medial_line(solid, solid.medial_path(back, front), is_trunk)
    return line.led_out(line.points[-1] + line.tangents[-3] * solid.depths[front])


def rump_share(axis: MedialLine) -> float:
    """Where the trunk ends and the tail begins, if the one is much thinner than the other."""
    thickest = int(axis.girths[: 2 * STATIONS // 3].argmax())
    thin = np.flatnonzero(axis.girths[:thickest] < RUMP * axis.girths[thickest])
    return float(SHARES[thin.max(initial=0)])


def _tail_tip(figure: Figure, is_middle: Bools) -> int:
    """The cell that would lie farthest back, if all that sticks out were stretched that way."""
    x, y, _ = figure.solid.points.T
    scores = np.where(is_middle, y - np.abs(x) / 2, -np.inf)
    for each in figure.protrusions:
        if is_middle[each.path[-1]]:
            scores[each.path[-1]] = each.base[1] + each.reach - LEAST_CURL * figure.solid.size
    return int(scores.argmax())


def skull_share(
    solid: Solid, plan: Plan, neck: MedialLine, spare: Sequence[Protrusion], chin: Floats | None
) -> float:
    """Where the head begins on the line of `neck` and head. `spare` are not limbs."""
    expected = plan.neck.lengths.sum() / (plan.neck.lengths.sum() + plan.head.lengths.sum())
    costs = ((SHARES - expected) / NECK_SPREAD) ** 2 / 2
    girths = np.maximum.accumulate(neck.girths[::-1])[::-1]
    lengths = (1 - SHARES) * neck.length / (HEAD_LENGTHS[plan.is_upright] * girths)
    misses = (np.log(lengths.clip(1e-2)) / HEAD_SPREAD) ** 2
    # A hat makes a head longer, but one that is too short loses its jaw.
    costs += np.where(lengths > 1, np.log1p(misses), misses)
    costs -= narrowness(np.sqrt(neck.girths * _ridge(solid, neck)), STATIONS // 3)
    for each in spare:
        share = neck.share_of(each.base)
        girth, hangs = neck.girth_at(share), each.tip[2] < each.base[2] - each.reach / 2
        if share > 0.1 and length(neck.at(share) - each.base) < 2 * girth and not hangs:
            is_cut_off = np.clip((SHARES - share) * neck.length / girth + 1, 0, 1)
            costs += is_cut_off * min(each.reach / solid.size / ON_HEAD, 2) ** 2
    if chin is not None and plan.is_upright:
        costs += ((neck.points[:, 2] - chin[2]) / (0.3 * neck.girths)) ** 2
    return likeliest(np.where((SHARES > 0.04) & (SHARES < 0.92), costs, np.inf))


def _ridge(solid: Solid, line: MedialLine) -> Floats:
    """(STATIONS,) the greatest depth in each slice. The line itself may run through a mouth."""
    gaps, station = KDTree(line.points).query(solid.points)
    depths, is_near = np.zeros(STATIONS), gaps < line.girths[station]
    np.maximum.at(depths, station[is_near], solid.depths[is_near])
    window = int(solid.cell / line.length * STATIONS) + 1
    return maximum_filter1d(depths, window) + solid.cell / 2
