"""The hips of an upright body, which a skirt, a belly or touching thighs may hide."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..arrays import Bools, Floats
from ..plans.plan import Limb
from ..volume.medial_line import SHARES, MedialLine, medial_line
from ..volume.protrusions import Protrusion
from .limb_lines import free_share
from .stations import ChainFit, likeliest, off_line_costs

TRUNK, TRUNK_SPREAD = 0.31, 0.05  # Its share of the line from the shoulders to the toes.
# In girths of the thigh, how far the hip is above the crotch.
ABOVE_CROTCH, CROTCH_SPREAD = 1.45, 0.35
HEM = 1.25, 1.5  # A leg that widens by so much at once comes out of a skirt.
HIDDEN = 0.02  # The odds that the thighs are hidden although no hem shows.
HIDDEN_THIGH = 0.4  # A skirt seldom hides more of a leg than this share of what shows.


def leg_line(
    leg: Protrusion,
    limb: Limb,
    half_trunk: Bools,
    chest: int,
    marks: Mapping[int, Floats],
    groin: Floats | None,
) -> MedialLine:
    """From the hip to the toes. The hip is a station of the line up its half of the trunk."""
    solid = leg.solid
    path = np.concatenate([solid.medial_path(chest, leg.path[0])[:-1], leg.path])
    line = medial_line(solid, path, leg.cells | half_trunk)
    free = free_share(leg, line) if groin is None else line.share_of(groin)
    girth = float(line.girth_at(free + 0.02)) / line.length
    around = free + girth * np.linspace(-1, 1, 9)
    widening = (line.girth_at(around - girth / 2) / line.girth_at(around + girth / 2)).max()
    hidden = np.interp(widening, HEM, (HIDDEN, 0.9)) * (groin is None)

    above = (free - SHARES) / girth
    seen = np.exp(-(((above - ABOVE_CROTCH) / CROTCH_SPREAD) ** 2) / 2)
    covered = (above > ABOVE_CROTCH) / (1 + ((free - SHARES) / (HIDDEN_THIGH * (1 - free))) ** 6)
    costs = -np.log((1 - hidden) * seen + hidden * covered + 1e-4)
    costs += 1.5 * np.log1p(((SHARES - TRUNK) / TRUNK_SPREAD) ** 2 / 2)
    off_line = off_line_costs(line)
    costs += off_line[0] / 4  # A spine may curve.
    marked = {joint: line.share_of(place) for joint, place in marks.items()}
    for start in np.flatnonzero(costs < costs.min() + 25):
        if SHARES[start] < 0.85:
            fit = ChainFit.of(line, limb.lengths, limb.waist, marked, int(start), off_line)
            costs[start] += fit.cost - 1e3
    hip = likeliest(costs)
    points = line.points.copy()  # Inside the trunk the line draws in toward the spine.
    aside = points[:, 0], line.at(free + girth)[0] * np.interp(above, (0, 4), (1, 0.8))
    points[:, 0] = np.where((above > -1) & (np.abs(aside[1]) > np.abs(aside[0])), *aside[::-1])
    return replace(line, points=points).part(hip, 1)
