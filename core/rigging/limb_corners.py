"""Joints at a corner of a limb, such as a hock, on the like corner of the target's limb.

The map keeps proportions where it can, so it slides past a corner that is higher or lower. Here
both limbs are cut into slices, and their outlines are compared at every shift.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..arrays import Floats, Ints, bell, group_sums, length, normalized
from ..geometry.sampling import surface_samples
from .body_tree import BodyTree, Skin
from .bone_motions import Motions
from .bones import swings
from .joint_cues import Cue

SAMPLES, SLICES = 3000, 64
# As shares of the limb's length.
MIDDLE = 0.15, 0.75  # Before it the limb merges with the trunk; beyond it are cuffs and shoes.
WINDOW, LIKELY_SHIFT = 0.06, 0.15
SHIFTS = np.linspace(-0.2, 0.2, 41)
AROUND = np.linspace(-2, 2, 21)  # In windows.
BELL = np.exp(-(AROUND**2) / 2) / np.exp(-(AROUND**2) / 2).sum()
# In radians.
CORNER = 0.1  # A center line whose slope varies this much near a joint counts half.
SLOPE_NOISE = 0.055
SEEN_BEND = 1.0  # A joint that the target's pose bends so far is placed by that bend.
EVIDENCE = 3  # The power of the odds. With more, a joint jumps between shifts that fit alike.


@dataclass(frozen=True, eq=False)
class _Outline:
    """A limb in a `frame` whose last row runs along it."""

    frame: Floats
    heights: Floats  # (SLICES,)
    slices: Floats  # (SLICES, 4) the center and the half widths of each

    @staticmethod
    def of(points: Floats, frame: Floats) -> "_Outline":
        points = points @ frame.T
        root, tip = np.quantile(points[:, 2], [0.1, 0.999])
        heights = np.linspace(root, tip, SLICES)
        number = np.searchsorted(heights - (heights[1] - heights[0]) / 2, points[:, 2])
        moments = np.column_stack([points[:, :2], points[:, :2] ** 2, np.ones(len(points))])
        sums = gaussian_filter1d(group_sums(number, moments, SLICES + 1)[1:], 1, axis=0)
        centers, squares = np.hsplit(sums[:, :4] / np.maximum(sums[:, 4:], 1e-12), 2)
        widths = np.sqrt(np.abs(squares - centers**2)) + 1e-3 * np.ptp(heights)
        return _Outline(frame, heights, np.hstack([centers, widths]))

    @property
    def length(self) -> float:
        return float(np.ptp(self.heights))

    def slice_at(self, height: float) -> list[Floats]:
        """Its center (2,) and half widths (2,)."""
        return np.hsplit(self._read(self.slices, np.array(height)), 2)

    def slopes(self, heights: Floats) -> Floats:
        """(..., AROUND, 4) angles in the window at each of `heights`, whatever the limb's lean."""
        rates = gaussian_filter1d(self.slices, 1.5, axis=0, order=1, mode="nearest")
        angles = np.arctan2(rates, self.length / (SLICES - 1))
        slopes = self._read(angles, heights[..., None] + AROUND * WINDOW * self.length)
        slopes[..., :2] -= (BELL @ slopes[..., :2])[..., None, :]
        return slopes

    def _read(self, table: Floats, heights: Floats) -> Floats:
        return np.stack([np.interp(heights, self.heights, column) for column in table.T], axis=-1)


def at_corners(
    tree: BodyTree,
    chains: list[Ints],
    source: Skin,
    target: Skin,
    motions: Motions,
    joints: Floats,
    others: Floats,
) -> Iterator[Cue]:
    """For the `chains`, near the armature's points `joints` (p, 3) whose doubts are `others`."""
    for chain in chains:
        skins = [_limb_samples(tree, skin, chain) for skin in (source, target)]
        if not all(map(len, skins)):
            continue
        points = tree.ends[chain, 0]
        for index in range(1, len(chain)):
            turn, point = motions.turns[chain[index - 1]], points[index]
            source_axis = _axis(skins[0], tree.heads[chain[0]], tree.heads[chain[index]])
            axis = _axis(skins[1], joints[points[0]], joints[point])
            frame = swings(np.eye(3)[2:], source_axis[None])[0]
            turned = frame @ turn @ swings((source_axis @ turn)[None], axis[None])[0]
            outlines = _Outline.of(skins[0], frame), _Outline.of(skins[1], turned)
            bend = np.linalg.norm(motions.turns[chain[index]] - turn) / 2**0.5
            goal, corner = _like_corner(*outlines, tree.heads[chain[index]], joints[point])
            trust = np.array([corner * bell(float(bend), SEEN_BEND)])
            yield Cue.by_trust(points[[index]], goal[None], trust, others)


def _limb_samples(tree: BodyTree, skin: Skin, chain: Ints) -> Floats:
    shares = skin.weights @ tree.lineage[:, chain[0]].astype(float)
    areas = skin.face_areas * shares[skin.faces[:, 0]]
    if not areas.any():
        return np.empty((0, 3))
    return surface_samples(skin.vertices, skin.faces, SAMPLES, areas)[0]


def _axis(skin: Floats, root: Floats, joint: Floats) -> Floats:
    """(3,) halfway between the limb's directions before and after the `joint`."""
    distances = length(skin - root)
    tip = skin[distances >= np.quantile(distances, 0.9)].mean(axis=0)
    return normalized(normalized(joint - root) + normalized(tip - joint))


def _like_corner(
    source: _Outline, target: _Outline, head: Floats, joint: Floats
) -> tuple[Floats, float]:
    """Where (3,) near the target's `joint` the source's `head` belongs, and how sure that is."""
    head, joint = source.frame @ head, target.frame @ joint
    first, last = source.heights[0] + source.length * np.array(MIDDLE)
    if not (first < head[2] < last and target.length > 0):
        return np.zeros(3), 0
    wanted, offered = source.slopes(head[2]), target.slopes(joint[2] + SHIFTS * target.length)
    misfits = ((offered - wanted) ** 2).sum(axis=2) @ BELL + SLOPE_NOISE**2
    odds = (misfits.min() / misfits * np.exp(-((SHIFTS / LIKELY_SHIFT) ** 2) / 2)) ** EVIDENCE
    height = joint[2] + target.length * np.average(SHIFTS, weights=odds)

    source_center, source_widths = source.slice_at(head[2])
    center, widths = target.slice_at(height)
    goal = np.append(center + (head[:2] - source_center) * widths / source_widths, height)
    corner = (BELL @ wanted[:, :2] ** 2).sum()
    return goal @ target.frame, corner / (corner + CORNER**2)
