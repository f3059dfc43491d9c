"""Bones for what a hand really has: five fingers or three, a mitten's one, or a fist's none."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, length, normalized
from ..demo.biped_skeleton import FINGER_JOINTS
from ..geometry.graphs import prominences
from ..geometry.triangles import border_edges, without_unused
from ..plans.chains import BoneChain
from ..plans.plan import Role
from ..volume.medial_line import MedialLine, medial_line
from ..volume.protrusions import protrusions_to
from ..volume.solid import Solid, solid_of
from .limb_lines import free_share
from .stations import ChainFit

SIDE = 90  # Voxels along a hand.
# As shares of the hand's length.
SHORTEST_DIGIT = 0.07
FINGER, THUMB = 0.5, 0.78  # And these of the way from the wrist to the digit's own tip.
THUMB_LEAD = 0.1  # A thumb parts from the hand this much sooner than the fingers do.
MITTEN = 3.4  # In girths. A hand without digits that is shorter is a fist or a ball.
SLENDER = 1.5  # In girths, how far a digit stands free at least.
PHALANGES = np.array([0.43, 0.3, 0.27])
THUMB_NAME, *FINGER_NAMES = FINGER_JOINTS


@dataclass(frozen=True, eq=False)
class Hand:
    solid: Solid
    digits: list[BoneChain]


def find_hand(vertices: Floats, faces: Ints, pieces: Ints, arm: BoneChain) -> Hand:
    """The `faces` are those of the hand, which is the last bone of the `arm`."""
    used, faces = without_unused(faces, len(vertices))
    vertices, rim = np.vstack([vertices[used], arm.joints[-2]]), border_edges(faces)
    way = normalized(arm.joints[-1] - arm.joints[-2])
    rim = rim[((vertices[rim] - vertices[-1]) @ way < 0).any(axis=1)]
    lid = np.column_stack([rim, np.full(len(rim), len(used))])  # Or the hand would be hollow.
    solid = solid_of(vertices, np.vstack([faces, lid]), np.append(pieces[used], -1), SIDE)
    wrist = solid.cells_at(arm.joints[-2:-1])
    is_ahead = (solid.points - arm.joints[-2]) @ way > 0
    heights = solid.distances(wrist) * is_ahead
    rises = prominences(heights, solid.ways)
    tips = np.argsort(-rises)[: len(FINGER_JOINTS)]
    tips = tips[
        (rises[tips] > SHORTEST_DIGIT * heights.max()) & (heights[tips] > heights.max() / 3)
    ]
    lines, free = _lines(solid, wrist, tips)
    # The corner of a fist is a peak too, but it is not slender.
    is_digit = np.array([each.length > SLENDER * np.median(each.girths) for each in free], bool)
    if not is_digit[1:].all():
        is_digit[0] = True
        tips = tips[is_digit]
        lines, free = _lines(solid, wrist, tips)
    if len(tips) < 2:
        mittens = [each for each in lines if each.length > MITTEN * each.girths.max()]
        return Hand(solid, [_digit(arm, FINGER_NAMES[0], each.part(FINGER, 1)) for each in mittens])

    webs = np.array([line.points[0] for line in free])
    leads = (heights[tips] + heights[solid.cells_at(webs)]) / 2
    first = int(leads.argmin())
    lead = np.median(np.delete(leads, first)) - leads[first]
    has_thumb = len(tips) == len(FINGER_JOINTS) or lead > THUMB_LEAD * heights.max()
    middles = np.array([line.at(0.3) for line in free])
    order = np.argsort(length(middles - webs[first]) if has_thumb else middles[:, 1])
    if has_thumb:
        order = np.append(first, order[order != first])
    names = [THUMB_NAME] * int(has_thumb) + FINGER_NAMES
    digits = []
    for name, number in zip(names, order, strict=False):
        whole = (THUMB if name == THUMB_NAME else FINGER) * lines[number].length
        digits.append(_digit(arm, name, _from_knuckle(free[number], lines[number], whole)))
    return Hand(solid, digits)


def _lines(solid: Solid, wrist: Ints, tips: Ints) -> tuple[list[MedialLine], list[MedialLine]]:
    """To each of the `tips`: from the wrist, and from where its digit stands free."""
    found = protrusions_to(solid, wrist, tips)
    lines = [medial_line(solid, each.path, each.cells) for each in found]
    shares = map(free_share, found, lines)
    return lines, [line.part(share, 1) for line, share in zip(lines, shares, strict=True)]


def _from_knuckle(free: MedialLine, line: MedialLine, whole: float) -> MedialLine:
    """A digit of that `whole` length begins in the palm, between its own axis and the wrist's."""
    hidden = max(whole - free.length, 0.15 * free.length)
    start = free.points[0]
    inward = normalized(start - free.at(0.5)) + normalized(line.points[0] - start)
    return free.led_in(start + hidden * normalized(inward))


def _digit(arm: BoneChain, name: str, line: MedialLine) -> BoneChain:
    shares = ChainFit.of(line, PHALANGES, None, {}).shares
    bones = tuple(f"{arm.bones[-1]}{name}{number + 1}" for number in range(len(PHALANGES)))
    return BoneChain.along(Role.FINGER, bones, arm.bones[-1], line, shares, arm.side)
