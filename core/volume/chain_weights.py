"""Skin weights that spread through the volume from chains of bones, and never through the air.

Each chain holds the flesh about its stem. A harmonic field shares out the rest, so it changes
where the body is narrow, and whatever only hangs from one chain, such as an antler, is all its own.
Within a chain, planes through the joints part the bones.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, length, normalized
from ..geometry.graphs import nearest_staggered_seed
from ..linear.sparse_solver import solve_definite
from .solid import Solid

SHARPNESS = 2.0  # The power of the fields. They fade too slowly to be weights themselves.
FAINT = 0.03
BLEND = 0.9  # In girths, to each side of a joint.
LONGEST_BLEND = 0.7  # As a share of the shorter bone.
RIGID = 0.3, 0.6  # The field at which a rigid chain has none of a cell, and all of it.


@dataclass(frozen=True, eq=False)
class Stem:
    """The `bones` (k,) between `joints` (k + 1, 3) with `girths` (k + 1,), and the `points` (s, 3)
    of its center line in order, about which it holds balls of `radii` (s,) at most.

    What it gets behind its first joint goes to the bone `behind`, unless that is negative.
    """

    bones: Ints
    joints: Floats
    girths: Floats
    points: Floats
    radii: Floats
    behind: int = -1
    is_rigid: bool = False


def chain_weights(solid: Solid, stems: Sequence[Stem], bone_count: int) -> sparse.csr_array:
    """Sparse (c, bones), with rows that add up to one."""
    shares = harmonic_fields(solid, _held(solid, stems), len(stems))
    is_rigid = np.array([stem.is_rigid for stem in stems])
    rigid = ramp((shares[:, is_rigid] - np.mean(RIGID)) / np.ptp(RIGID) * 2)
    shares = (shares / shares.max(axis=1, keepdims=True)) ** SHARPNESS
    shares = np.maximum(shares - FAINT, 0) * ~is_rigid + 1e-12
    shares *= (1 - rigid.sum(axis=1, keepdims=True)).clip(0) / shares.sum(axis=1, keepdims=True)
    shares[:, is_rigid] = rigid

    weights = np.zeros((len(solid), bone_count))
    for stem, share in zip(stems, shares.T, strict=True):
        rows = np.flatnonzero(share > 1e-6)
        passed = _passed(solid, stem, rows)
        weights[rows[:, None], stem.bones] -= share[rows, None] * np.diff(passed, axis=1, append=0)
        weights[rows, stem.behind] += share[rows] * (1 - passed[:, 0])
    # One step of diffusion, since the flesh that a stem holds ends in the steps of cells.
    weights = solid.adjacency @ weights + 2 * weights
    return sparse.csr_array(weights / weights.sum(axis=1, keepdims=True))


def harmonic_fields(solid: Solid, labels: Ints, count: int) -> Floats:
    """(c, count) how likely a random walk from each cell first meets each of the `labels` (c,).

    Cells without a label have a negative one.
    """
    fields, free = np.eye(count + 1)[labels, :count], np.flatnonzero(labels < 0)
    if len(free):
        links = solid.adjacency[free]
        laplacian = sparse.diags_array(links.sum(axis=1) * (1 + 1e-9)) - links[:, free]
        fields[free] = solve_definite(laplacian, links @ fields)
    return fields + 1e-12


def ramp(values: Floats) -> Floats:
    """Smoothly from 0 at -1 to 1 at 1."""
    share = (values.clip(-1, 1) + 1) / 2
    return share * share * (3 - 2 * share)


def _held(solid: Solid, stems: Sequence[Stem]) -> Ints:
    """(c,) the stem in whose balls each cell is, or -1."""
    cells = solid.cells_at(np.vstack([stem.points for stem in stems]))
    radii = np.minimum(np.concatenate([stem.radii for stem in stems]), 0.8 * solid.depths[cells])
    owners = np.repeat(np.arange(len(stems)), [len(stem.points) for stem in stems])
    nearest, heights = nearest_staggered_seed(solid.graph, cells, -radii)
    labels = np.where(heights <= 0, owners[nearest], -1)
    labels[cells] = owners
    return labels


def _passed(solid: Solid, stem: Stem, rows: Ints) -> Floats:
    """(r, k) how far past the head of each bone each of those cells is, from 0 to 1."""
    spans = np.diff(stem.joints, axis=0)
    passed = np.ones((len(rows), len(spans)))
    if len(spans) == 1 and stem.behind < 0:
        return passed
    cells = solid.cells_at(stem.points)
    step = nearest_staggered_seed(solid.graph, cells, -solid.depths[cells] / 2)[0][rows]
    marks = np.append(0, np.cumsum(length(np.diff(stem.points, axis=0))))
    ways, lengths = normalized(spans), length(spans)
    for bone in range(stem.behind < 0, len(spans)):
        before, joint = max(bone - 1, 0), stem.joints[bone]
        width = min(BLEND * stem.girths[bone], LONGEST_BLEND * lengths[[before, bone]].min())
        ahead = (solid.points[rows] - joint) @ normalized(ways[before] + ways[bone])
        # Far from the joint its plane may cut the limb again, so there the line decides.
        along = marks[step] - marks[length(stem.points - joint).argmin()]
        ahead = np.where(np.abs(along) < width + 2 * stem.girths[bone], ahead, along)
        passed[:, bone] = ramp(ahead / max(width, solid.cell / 2) + (bone == 0) / 2)
    return np.minimum.accumulate(passed, axis=1)
