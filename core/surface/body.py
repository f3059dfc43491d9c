"""Which pieces of a mesh make up the body, and which only ride with it."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints, distinct_rows, length, normalized
from ..geometry.graphs import components
from ..geometry.sampling import FAR, surface_samples
from ..geometry.triangles import area_vectors
from .cleaning import CleanMesh
from .props import find_props

SAMPLES = 12_000
REACH = 0.03  # What lies this close to a piece (4 cm on a person) adds nothing to its shape.
NEW_SHARE = 0.02  # Less new area than this, like a pair of horns, is not worth a skin.
DEBRIS_GAP = 0.08  # A piece that comes no nearer to the rest is no part of the character.
CRUMB_GAP, CRUMB_SHARE = 0.025, 0.01  # Nor is one this small that touches nothing.
# Both widen to a multiple of a robot's joints, if it takes more than a few separate parts to make
# up most of the area. A person with a pet is two.
FEW_PARTS, JOINED_SHARE = 2, 0.8
JOINT_GAPS, JOINT_SPREAD = (0.05, 0.1, 0.2), 2.5
CELLS_PER_GAP = 3
ONE_SIDED = 0.35  # The length of the mean normal: 0 if closed, and over 0.5 for a single view.
# In such a view a limb may show again this far from the rest, and counts with this much area.
OCCLUDED_GAP, SHRED_SHARE = 0.25, 0.005


class Roles(NamedTuple):
    """For each piece of a clean mesh."""

    body: Bools  # Whether it shapes the body. Often the largest does that alone.
    prop: Ints  # The prop that it is part of, or -1.
    is_one_sided: bool = False  # The pieces are what a camera saw of a body, and enclose nothing.
    is_debris: Bools | bool = False  # Whether it lies apart from the character.


def find_roles(mesh: CleanMesh) -> Roles:
    count = mesh.piece.max() + 1
    prop = np.full(count, -1)
    if count == 1:
        return Roles(np.ones(1, bool), prop)
    faces = mesh.faces[~mesh.is_ground[mesh.faces[:, 0]]]
    points, face = surface_samples(mesh.vertices, faces, SAMPLES)
    piece = mesh.piece[faces[face, 0]]
    if length(normalized(area_vectors(mesh.vertices, faces[face])).mean(axis=0)) > ONE_SIDED:
        is_notable = np.bincount(piece, minlength=count) > SHRED_SHARE * SAMPLES
        if is_notable.any():
            group = touching_groups(points, piece, count, OCCLUDED_GAP)
            body = is_notable & (group == np.bincount(group[piece], is_notable[piece]).argmax())
            return Roles(simplest_body(points[body[piece]], piece[body[piece]], body), prop, True)
    reach = JOINT_SPREAD * _joint_gap(points, piece, count)
    group = touching_groups(points, piece, count, max(DEBRIS_GAP, reach))
    body = group == np.bincount(group[piece], length(points) < FAR).argmax()
    group = touching_groups(points, piece, count, max(CRUMB_GAP, reach))
    group_shares = np.bincount(group[piece], body[piece], count) / SAMPLES
    body &= (group_shares >= min(CRUMB_SHARE, group_shares.max()))[group]
    is_debris = ~body
    is_prop = find_props(points[body[piece]], piece[body[piece]], mesh.piece_areas)
    if is_prop.any() and (body & ~is_prop).any():
        held = is_prop[piece]
        prop[is_prop] = touching_groups(points[held], piece[held], count, REACH)[is_prop]
        body &= ~is_prop
    return Roles(
        simplest_body(points[body[piece]], piece[body[piece]], body), prop, False, is_debris
    )


def _joint_gap(points: Floats, piece: Ints, count: int) -> float:
    """The width of the gaps that a body of many separate parts is built across, or else 0."""
    parts = touching_groups(points, piece, count, CRUMB_GAP)[piece]
    if np.sort(np.bincount(parts))[-FEW_PARTS:].sum() > JOINED_SHARE * len(piece):
        return 0
    for gap in JOINT_GAPS:
        group = touching_groups(points, piece, count, gap)
        if np.bincount(group[piece]).max() > JOINED_SHARE * len(piece):
            return gap
    return 0


def simplest_body(points: Floats, piece: Ints, body: Bools) -> Bools:
    """The largest of the pieces `body` alone, if the others add next to nothing to its shape."""
    largest = np.bincount(piece).argmax()
    own = piece == largest
    gaps = KDTree(points[own]).query(points[~own], distance_upper_bound=REACH)[0]
    return (
        body if np.isinf(gaps).sum() > NEW_SHARE * len(points) else np.arange(len(body)) == largest
    )


def touching_groups(points: Floats, piece: Ints, count: int, gap: float) -> Ints:
    """(count,) labels, equal for pieces that a chain of gaps narrower than about `gap` joins."""
    first, cell = distinct_rows(np.floor(points * (CELLS_PER_GAP / gap)))
    near = KDTree(points[first], balanced_tree=False).query_pairs(gap, output_type="ndarray")
    pairs = np.vstack([piece[first].take(near), np.column_stack([piece, piece[first][cell]])])
    return components(pairs[pairs[:, 0] != pairs[:, 1]], count)
