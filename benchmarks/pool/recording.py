"""Every generator's hypotheses for a pair, with their features and their errors."""

from pathlib import Path

from lbo_match.progress import SILENT
from lbo_match.registration.shape_pair import ShapePair
from lbo_match.search.hypothesis import Hypothesis
from lbo_match.search.loop import tiers_for
from lbo_match.search.ranking import ranked
from lbo_match.shape.preparation import PreparedShape

from ..meshes import Ints
from .families import Pair
from .running import Row, error_of, prepared


def recorded(data: Path | None, pair: Pair) -> Row:
    shapes = ShapePair(*(prepared(data, name) for name in pair))
    tier_of: dict[Hypothesis, int] = {}
    for number, tier in enumerate(tiers_for(shapes)):
        tier_of |= dict.fromkeys(tier.generate(shapes, ranked(list(tier_of)), SILENT), number)
    found = [each for each in tier_of if each.is_registered]
    records = [
        {
            "tier": tier_of[each],
            "error": error_of(data, pair, _nearest_vertices(shapes, each)),
            "scale": each.scale,
            "prior": each.prior,
            "stance": each.stance,
            "features": each.features,
            "separations": [each.separation(other) for other in found],
        }
        for each in found
    ]
    return {"hypotheses": records}


def _nearest_vertices(pair: ShapePair, found: Hypothesis) -> Ints:
    """From patch to patch, which adds about 2 to an error."""
    centers = pair.source.surface.input_vertex[pair.source.descriptors.coarse.centers]
    return centers[found.pairing.to_source[_patches(pair.target)]]


def _patches(shape: PreparedShape) -> Ints:
    """Of each input vertex."""
    working = shape.surface.nearest_vertex(shape.clean.vertex_of_input)
    return shape.descriptors.coarse.of_vertex[working]
