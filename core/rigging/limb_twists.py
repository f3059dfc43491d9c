"""Twist along the limbs. A map can spiral around a round limb, and fit it no worse for that."""

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Floats, dot, length, normalized
from ..geometry.rotations import transformed
from .body_tree import BodyTree
from .bones import swings
from .whole_limbs import limbs

BENT = 0.7  # In radians. A bone that is bent this far against either end may really be twisted.


def untwisted(tree: BodyTree, turns: Floats) -> Floats:
    """`turns` (s, 3, 3) in which a straight limb is twisted no further than at one of its ends."""
    result = turns.copy()
    for chain in limbs(tree):
        inner, ends = chain[:-1], turns[[tree.parents[chain[0]], chain[-1]]]
        # From joint to joint, since importers guess tails.
        along = normalized(np.diff(tree.heads[chain], axis=0))
        across = normalized(np.cross(along, np.eye(3)[np.abs(along).argmin(axis=1)]))
        side, axes = transformed(across, turns[inner]), transformed(along, turns[inner])
        # The side of each bone, if it had no twist against the body, or against the limb's end.
        sides = np.array([transformed(across @ end, swings(along @ end, axes)) for end in ends])
        twists = np.arctan2(dot(np.cross(side, sides), axes), dot(side, sides))
        excess = np.median([*twists, np.zeros(len(inner))], axis=0)
        excess *= np.exp(-((length(along @ ends - axes).max(axis=0) / BENT) ** 2))
        undoing = Rotation.from_rotvec(excess[:, None] * axes).as_matrix().swapaxes(1, 2)
        result[inner] = turns[inner] @ undoing
    return result
