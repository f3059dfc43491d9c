"""Telling a left hand from a right one, which no turn brings together."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..fitting.morphing import whole_body_morpher
from ..fitting.pins import Pins
from ..fitting.shape_pair import ShapePair
from ..geometry.rotations import nearest_rotation
from ..guessing.candidate import Candidate
from ..guessing.from_limbs import FEWEST_PAIRS
from ..guessing.tip_pairs import TipPairs, between_tips
from ..guessing.unlike import morph_score
from ..shape.extremities import find_extremities

MIRROR = np.array([-1.0, 1.0, 1.0])
CLEAR_GAIN = 0.06  # In the score of a morph.


def is_mirror_image(pair: ShapePair, best: Candidate) -> bool:
    """Whether the target fits clearly better in a mirror, with its tips paired as in `best`.

    Keeping the tips makes that an exchange of palm and back. A body with two sides only loses by
    it, whichever leg it has forward.
    """
    if best.fit.growth is None:  # One body in two poses.
        return False
    source, target = pair.descriptors
    found = find_extremities(target)
    if len(found.tips) < FEWEST_PAIRS:
        return False
    partners, patches = best.fit.pairing.to_source, target.coarse
    goals = source.coarse.points[partners] - patches.areas @ source.coarse.points[partners]

    def score(flip: Floats) -> float:
        coarse = replace(patches, points=patches.points * flip, normals=patches.normals * flip)
        seen = replace(target, coarse=coarse)
        rotation = nearest_rotation((coarse.points.T * coarse.areas) @ goals)
        tips = TipPairs(partners[found.tips], found.tips, found.weights, rotation)
        morpher = whole_body_morpher(source, seen, Pins.none())
        morphs = morpher.finish(morpher.begin(between_tips(source, seen, tips)))
        return morph_score(source, seen, morphs)

    return score(MIRROR) < score(np.ones(3)) - CLEAR_GAIN
