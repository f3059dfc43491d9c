"""Bodies of other proportions: from limbs and stance too, registered by a smooth affine field."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ...initialization.laterality import lateralities
from ...initialization.sources import FURTHER_SOURCES, Source, guess_pairings
from ...parallel import both
from ...progress import Progress
from ...registration.affine_icp import AffineICP, Morph
from ...registration.deflating import deflated
from ...registration.pairing import Pairing, distinct
from ...registration.shape_pair import ShapePair
from ..hypothesis import Hypothesis
from ..priors import landmark_prior
from ..ranking import Ranking
from ..screening import by_score, screened, screening_score
from .isometric import spectral_starts

DISTINCT_BEYOND = 0.05  # The mean distance on the source; nearer maps differ by a slide at most.
FINALISTS = 8
HOPELESS = 0.3  # A morph that is this far behind at first look is not finished.
POOR_SCORE = -1.8  # If no morph does better, a large head or belly may be in the way.
CONTENDERS = 4
CONTENTION = 0.2


def non_isometric(pair: ShapePair, known: Ranking, progress: Progress) -> list[Hypothesis]:
    starts = [each.pairing for each in known if each.is_registered and not each.one_way]
    spectral, further = both(
        partial(pair.memoized, spectral_starts, progress=progress.between(0, 0.15)),
        partial(guess_pairings, pair, FURTHER_SOURCES, progress.between(0.15, 0.25)),
    )
    starts += spectral + further
    return affinely_from(pair, starts, progress.between(0.25, 1), FURTHER_SOURCES)


def affinely_from(
    pair: ShapePair, starts: list[Pairing], progress: Progress, sources: Sequence[Source] = ()
) -> list[Hypothesis]:
    """The `sources` are asked for more guesses if the shapes have to be deflated."""
    found = morphed(pair, starts, progress.between(0, 0.4))
    if min(each.score for each in found) > POOR_SCORE:
        found += _morphed_without_lumps(pair, found, sources, progress.between(0.4, 0.7))
    progress("Choosing a candidate", 0.7)
    return screened(pair, found, DISTINCT_BEYOND, CONTENDERS, CONTENTION)


def morphed(pair: ShapePair, starts: list[Pairing], progress: Progress) -> list[Hypothesis]:
    icp = AffineICP(pair, lateralities(pair))

    def proposed(morph: Morph, penalty: float) -> Hypothesis:
        return Hypothesis(
            "non-isometric", pair.source, pair.target, morph.fit, morph.score, penalty
        )

    progress("Morphing candidates")
    starts = [starts[index] for index in distinct(starts, *pair.descriptors, DISTINCT_BEYOND)]
    looks = {
        proposed(morph, landmark_prior(pair, start, is_rigid=False)): morph
        for start, morph in zip(starts, icp.begin(starts), strict=True)
    }
    kept = by_score(list(looks), DISTINCT_BEYOND)[:FINALISTS]
    progress("Morphing candidates", 0.6)
    bar = screening_score(kept[0]) + HOPELESS
    hopeful = [each for each in kept if screening_score(each) < bar]
    finished = zip(icp.finish([looks[each] for each in hopeful]), hopeful, strict=True)
    return [proposed(morph, look.penalty) for morph, look in finished] + kept[len(hopeful) :]


def _morphed_without_lumps(
    pair: ShapePair, earlier: list[Hypothesis], sources: Sequence[Source], progress: Progress
) -> list[Hypothesis]:
    """New guesses and the `earlier` ones, scored on the deflated shapes and carried back."""
    lean = deflated(pair)
    starts = guess_pairings(lean, sources, progress.between(0, 0.1))
    starts += [each.pairing for each in by_score(earlier, DISTINCT_BEYOND)[:CONTENDERS]]
    found = [
        replace(each, source=pair.source, target=pair.target)
        for each in morphed(lean, starts, progress.between(0.1, 1))
    ]
    found = by_score(found, DISTINCT_BEYOND)[:CONTENDERS]
    morphs = AffineICP(pair, lateralities(pair)).begin([each.pairing for each in found])
    return [replace(each, fit=morph.fit) for each, morph in zip(found, morphs, strict=True)]
