"""Where along a center line its joints are: one weighing of proportions, corners and waists."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, length
from ..rigging.bones import off_segment
from ..volume.medial_line import SHARES, STATIONS, MedialLine

PROPORTION = 0.2  # How much the logarithm of a bone's share of its limb varies among builds,
SHORT_BONE = 0.025  # and this share of the limb besides.
OFF_LINE = 0.009  # As a share of the limb: bones that miss its center line by this cost 1 / 2.
WAIST = 0.05  # A narrowing by this share of the girth counts 1 for a wrist or a neck.
DEEPEST_WAIST = 8.0
FLAT = 0.06  # A limb that turns twice this much flatter counts 1 against a wrist beyond.
SHORTEST_HAND = 3.2  # In girths of the wrist.
ELBOW = 0.6  # What a narrowing counts for an elbow, as on a robot, beside that for a wrist.
MARKED = 0.01  # How far a joint strays from its marker, as a share of the limb.


@dataclass(frozen=True, eq=False)
class ChainFit:
    """The `shares` (k + 1,) of the line at which the joints are, and the least `cost` of a fit."""

    shares: Floats
    cost: float

    @staticmethod
    def of(
        line: MedialLine,
        lengths: Floats,
        waist: int | None,
        marked: Mapping[int, float],
        start: int = 0,
        off_line: Floats | None = None,
    ) -> "ChainFit":
        """For bones with the template's `lengths` (k,), from the station `start` to the end.

        The joint `waist` prefers a narrow place, and those that are `marked` keep their shares.
        """
        spans = (SHARES - SHARES[:, None]) / (1 - SHARES[start])
        off_line = off_line_costs(line) if off_line is None else off_line
        steps = []
        for number, share in enumerate(lengths / lengths.sum(), 1):
            misses = np.log(spans.clip(1e-3) / share) / (PROPORTION + SHORT_BONE / share)
            if number == len(lengths):  # Hands and feet come in all sizes.
                misses = np.sqrt(3 * np.log1p(misses**2 / 3))
            is_hand = waist == number - 1  # Its line bends with its fingers.
            costs = np.where(spans > 0, misses**2 / 2 + off_line * (not is_hand), np.inf)
            if number in marked:
                costs = costs + np.minimum(((SHARES - marked[number]) / MARKED) ** 2, 200)
            elif number == waist:
                costs = costs - narrowness(line.widths[:, 1], STATIONS // 5) + _past_palm(line)
            elif number == 1 and waist:
                costs = costs - ELBOW * narrowness(line.widths[:, 1], STATIONS // 5)
            steps.append(costs)
        before, after = ([np.where(end == SHARES, 0, np.inf)] for end in (SHARES[start], 1))
        for forward, backward in zip(steps, steps[::-1], strict=True):
            before.append((before[-1][:, None] + forward).min(axis=0))
            after.insert(0, (backward + after[0]).min(axis=1))
        shares = [likeliest(a + b) for a, b in zip(before, after, strict=True)]
        return ChainFit(np.array(shares), float(before[-1][-1]))


def likeliest(costs: Floats) -> float:
    """The mean share about the least of the `costs` (STATIONS,), not between it and a rival."""
    odds = np.exp(costs.min() - costs) * (np.abs(SHARES - SHARES[costs.argmin()]) < 0.1)
    return float(odds @ SHARES / odds.sum())


def narrowness(girths: Floats, window: int) -> Floats:
    """(STATIONS,) how much the body widens on both sides, within so many stations."""
    padded = np.pad(np.log(girths), window, "edge")
    widest = np.lib.stride_tricks.sliding_window_view(padded, window + 1).max(axis=1)
    rise = np.minimum(widest[:STATIONS], widest[window:]) - np.log(girths)
    return DEEPEST_WAIST * np.tanh(rise / WAIST / DEEPEST_WAIST)


def _past_palm(line: MedialLine) -> Floats:
    """(STATIONS,) a wrist comes before the limb turns flat, or forks into fingers."""
    flatness = np.log(line.widths[:, 1] / line.girths)
    flatness -= np.median(flatness[STATIONS // 4 : 2 * STATIONS // 3])
    flat = np.minimum((flatness / FLAT - 1).clip(0), 4) ** 2 * (SHARES > 0.55)
    short = (SHORTEST_HAND - (1 - SHARES) * line.length / line.girths).clip(0) / 0.4
    return np.maximum.accumulate(flat + short**2 * (SHARES > 0.4))


def off_line_costs(line: MedialLine) -> Floats:
    """(STATIONS, STATIONS) for a bone between two stations, by how far it strays from the line."""
    points, numbers = line.points, np.arange(STATIONS)
    gaps = length(off_segment(points, points[:, None, None], points[None, :, None]))
    is_between = (numbers >= numbers[:, None, None]) & (numbers <= numbers[:, None])
    tolerances = 2 * (OFF_LINE * line.length) ** 2 + (line.widths[:, 1] / 5) ** 2
    return (gaps**2 / tolerances * is_between).mean(axis=2)
