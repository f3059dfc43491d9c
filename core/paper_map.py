"""The map of the paper alone."""

from dataclasses import asdict, replace

import numpy as np
from scipy.spatial import KDTree

from .arrays import Floats, Ints
from .blas import one_thread
from .eigenfunctions import match_eigenfunctions
from .judging.verdict import at_vertices, judge_against
from .mesh import Mesh
from .paper.moments import standard_signatures
from .paper.parameters import Settings
from .progress import Progress, ProgressCallback
from .projection.detail_transfer import carry_detail
from .projection.landing import land
from .projection.placement import Outcome
from .registration.shape_pair import ShapePair
from .reporting.assembly import assemble_match
from .result import EigenfunctionMatch, Match
from .search.loop import search
from .shape.preparation import PreparedShape, prepared_pair


@one_thread()
def match_by_paper(
    source: Mesh | PreparedShape,
    target: Mesh | PreparedShape,
    *,
    progress: ProgressCallback | None = None,
    count: int = Settings.count,
    weighting_count: int = Settings.weighting_count,
    signature_count: int = Settings.signature_count,
    heat_count: int = Settings.heat_count,
    threshold: float = Settings.threshold,
    alpha: float | None = None,
    balance: bool = True,
) -> Match:
    """The map of the paper alone; the parameters are those of `match_eigenfunctions`.

    Each point goes to its nearest neighbor in the matched eigenfunctions and the signature
    derivative. The paper cannot tell when it fails, so confidence comes from comparing the map
    with the default method's best candidate.
    """
    settings = Settings(count, weighting_count, signature_count, heat_count, threshold)
    report = Progress(progress)
    source, target = prepared_pair(source, target, report.between(0, 0.5))
    report("Searching the moments", 0.5)
    functions = match_eigenfunctions(
        source, target, alpha=alpha, balance=balance, **asdict(settings)
    )
    partner = _nearest_by_signature(source, target, functions, settings)

    ranking = search(ShapePair(source, target), report.between(0.6, 0.9), may_mirror=False)
    best, patches = ranking[0], target.descriptors.coarse
    verdict = judge_against(source.descriptors.coarse.of_vertex[partner[patches.centers]], ranking)
    report("Placing the vertices", 0.9)
    turns = best.rotations[patches.of_vertex]  # For loose parts to be carried on.
    carried = carry_detail(source, target, partner, source.surface.vertices[partner], turns)
    placement = land(source, target, carried)
    outcome = Outcome(placement, at_vertices(target, verdict))
    found = assemble_match(source, target, outcome, functions, np.empty((0, 2), np.int64))
    report("Done", 1)
    return replace(found, method="paper")


def _nearest_by_signature(
    source: PreparedShape, target: PreparedShape, found: EigenfunctionMatch, settings: Settings
) -> Ints:
    """For each working vertex of the target, the source's that is nearest in the combined space.

    The matched eigenfunctions give the overall place, the signature derivative the local detail.
    """

    def embedding(shape: PreparedShape, order: Ints, signs: Ints) -> Floats:
        spectrum = shape.spectrum_of(settings.spectrum_size)
        functions = spectrum.eigenfunctions[:, order] * signs
        return np.hstack([functions, standard_signatures(spectrum, settings)])

    source_points = embedding(source, np.arange(settings.count), np.ones(settings.count, int))
    return KDTree(source_points).query(embedding(target, found.permutation, found.signs))[1]
