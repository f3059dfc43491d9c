"""A bone that turns a ball about its middle must do so on the target, or the eye would pop out."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, group_means, length
from .binding import shared_out, with_rows
from .body_tree import BodyTree, Skin
from .joint_cues import Cue

# For its radius: how far a ball's skin is from a sphere, and its joint from the middle, at most.
ROUND, CENTERED = 0.1, 0.2
FEWEST_VERTICES = 12
HELD = 0.25  # The map must give the target's ball this share of the bone.


class Eyeball(NamedTuple):
    """A `bone` of the tree, and the target's vertices `rows` about a `center`."""

    bone: int
    rows: Ints
    center: Floats
    radius: float
    is_alone: bool  # On the source, the bone moves nothing else, such as the lids.


def find_eyeballs(
    tree: BodyTree, source: Skin, target: Skin, pieces: Ints, turns: Floats
) -> list[Eyeball]:
    """The target's is the one of its `pieces` (n,) that the map gives most to the bone.

    The bones have those `turns` (s, 3, 3), which also turn a pivot that is a little off center.
    """
    found = []
    for bone in np.setdiff1d(np.arange(1, len(tree)), tree.parents).tolist():
        own = source.weights[:, [bone]].toarray()[:, 0]
        center, radius = _sphere(source.vertices[own > 0.9])
        if length(center - tree.heads[bone]) < CENTERED * radius:
            offset = (tree.heads[bone] - center) / radius @ turns[bone]
            mapped = target.weights[:, [bone]].toarray()
            shares = group_means(pieces, mapped, target.areas, pieces.max() + 1)
            rows = np.flatnonzero(pieces == shares.argmax())
            center, radius = _sphere(target.vertices[rows])
            if radius and shares.max() > HELD:
                is_alone = bool((own[own > 0] > 0.9).all())
                found.append(Eyeball(bone, rows, center + radius * offset, radius, is_alone))
    return found


def pivots(tree: BodyTree, eyeballs: list[Eyeball]) -> Cue:
    centers = np.reshape([ball.center for ball in eyeballs], (-1, 3))
    radii = np.array([ball.radius for ball in eyeballs])
    return Cue(tree.ends[[ball.bone for ball in eyeballs], 0], centers, 1e-4 * radii)


def on_eye_bones(
    tree: BodyTree, eyeballs: list[Eyeball], weights: sparse.csr_array
) -> sparse.csr_array:
    unit = sparse.eye_array(len(tree), format="csr")
    for ball in eyeballs:
        if ball.is_alone:
            rows = weights[:, [ball.bone]].nonzero()[0]
            on_parent = unit[np.full(len(rows), tree.parents[ball.bone])]
            weights = shared_out(weights, ball.bone, rows, on_parent)
        weights = with_rows(weights, ball.rows, unit[np.full(len(ball.rows), ball.bone)])
    return weights


def _sphere(points: Floats) -> tuple[Floats, float]:
    """The center (3,) and the radius of the sphere that they lie on, or a radius of 0."""
    if len(points) < FEWEST_VERTICES:
        return np.zeros(3), 0
    offsets = points - points.mean(axis=0)
    system = np.column_stack([2 * offsets, np.ones(len(points))])
    center = np.linalg.lstsq(system, length(offsets) ** 2, rcond=None)[0][:3]
    radii = length(offsets - center)
    is_round = radii.std() < ROUND * radii.mean() and length(center) < 0.9 * radii.mean()
    return points.mean(axis=0) + center, float(radii.mean()) * is_round
