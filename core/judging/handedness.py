"""Telling a left hand from a right one, which no turn brings together."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints
from ..fitting.morphing import whole_body_morpher
from ..fitting.pins import Pins, pinned
from ..fitting.shape_pair import ShapePair
from ..geometry.rotations import nearest_rotation
from ..guessing.candidate import Candidate
from ..guessing.from_limbs import FEWEST_PAIRS
from ..guessing.tip_pairs import TipPairs, between_tips
from ..guessing.unlike import morph_score
from ..mesh import Mesh
from ..progress import Progress
from ..shape.extremities import find_extremities
from ..shape.preparation import prepared
from .doubts import MIRRORED
from .searching import find_candidates

MIRROR = np.array([-1.0, 1.0, 1.0])
SAME_TIP = 0.2  # Two fingertips are farther apart along the surface.
CLEAR_GAIN = 0.06  # In the score of a morph.


def in_mirror(pair: ShapePair, landmarks: Ints, progress: Progress) -> ShapePair:
    """The pair with the target's mirror image, whose vertices have the same numbers."""
    mesh = pair.target.mesh
    seen = prepared(Mesh(mesh.vertices * MIRROR, mesh.faces[:, ::-1]), "target", progress)
    return ShapePair(pair.source, seen, pinned(pair.source, seen, landmarks))


def settle_handedness(
    pair: ShapePair, landmarks: Ints, candidates: list[Candidate], progress: Progress
) -> tuple[ShapePair, list[Candidate], list[str]]:
    """The pair and its candidates, in a mirror if that is clearly better, and a note if so."""
    if _fits_better_in_mirror(pair, candidates[0]):
        mirrored = in_mirror(pair, landmarks, progress.between(0, 0.3))
        found = find_candidates(mirrored, progress.between(0.3, 1))
        is_better = found[0].fit.growth is None or found[0].score < candidates[0].score
        if is_better and _keeps_tips(pair, candidates[0], mirrored, found[0]):
            return mirrored, found, [MIRRORED]
    return pair, candidates, []


def _keeps_tips(pair: ShapePair, best: Candidate, mirrored: ShapePair, other: Candidate) -> bool:
    """Whether both maps pair most tips alike. A mirrored pose can fit better with sides swapped."""
    (source, target), seen = pair.descriptors, mirrored.target
    found = find_extremities(target)
    vertices = pair.target.surface.input_vertex[target.coarse.centers[found.tips]]
    working = seen.surface.nearest_vertex(seen.clean.vertex_of_input[vertices])
    landed = other.fit.pairing.to_source[seen.descriptors.coarse.of_vertex[working]]
    is_kept = source.distances[best.fit.pairing.to_source[found.tips], landed] < SAME_TIP
    return bool(np.average(is_kept, weights=found.weights) > 0.5)


def _fits_better_in_mirror(pair: ShapePair, best: Candidate) -> bool:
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
