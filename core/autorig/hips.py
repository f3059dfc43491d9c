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
LOWEST = 0.85  # And at most.
HOPELESS = 25  # A hip that costs this much more is not worth fitting a leg to.
# In girths of the thigh, how far the hip is above the crotch.
ABOVE_CROTCH, CROTCH_SPREAD = 1.45, 0.35
HEM = 1.25, 1.5  # A leg that widens by so much at once comes out of a skirt.
HIDDEN = 0.02  # The odds that the thighs are hidden although no hem shows.
ODD = 1e-4  # The odds that it is anywhere else.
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
    costs = -np.log((1 - hidden) * seen + hidden * covered + (ODD if groin is None else 1e-100))
    costs += 1.5 * np.log1p(((SHARES - TRUNK) / TRUNK_SPREAD) ** 2 / 2)
    off_line = off_line_costs(line)
    costs += off_line[0] / 4  # A spine may curve.
    marked = {joint: line.share_of(place) for joint, place in marks.items()}
    costs[(SHARES > LOWEST) | (costs > costs[SHARES <= LOWEST].min() + HOPELESS)] = np.inf
    for start in np.flatnonzero(np.isfinite(costs)).tolist():
        costs[start] += ChainFit.of(line, limb.lengths, limb.waist, marked, start, off_line).cost

    # Inside the trunk the line draws in toward the spine, which a thigh does far less.
    points, thigh = (
        line.points.copy(),
        line.at(free + girth)[0] * np.interp(above, (0, 4), (1, 0.8)),
    )
    is_drawn_in = (above > -1) & (np.abs(thigh) > np.abs(points[:, 0]))
    points[is_drawn_in, 0] = thigh[is_drawn_in]
    return replace(line, points=points).part(likeliest(costs), 1)
