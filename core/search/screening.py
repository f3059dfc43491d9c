"""Which of a generator's proposals are worth a registration."""

from dataclasses import replace
from functools import partial

from ..parallel import in_parallel
from ..registration.final_fit import register_once
from ..registration.pairing import distinct
from ..registration.shape_pair import ShapePair
from .hypothesis import Hypothesis

ENERGY_PER_SCORE = 27.0  # About how much more the energy changes than a generator's score does.


def screening_score(proposal: Hypothesis) -> float:
    return proposal.score + proposal.prior / ENERGY_PER_SCORE


def by_score(proposals: list[Hypothesis], apart: float) -> list[Hypothesis]:
    """The best first, without those that are on average less than `apart` from a better one."""
    ordered = sorted(proposals, key=screening_score)
    shapes = ordered[0].source.descriptors, ordered[0].target.descriptors
    return [
        ordered[index] for index in distinct([each.pairing for each in ordered], *shapes, apart)
    ]


def screened(
    pair: ShapePair, proposals: list[Hypothesis], apart: float, most: int, margin: float
) -> list[Hypothesis]:
    """`by_score`, with the first few registered: at `most`, and within `margin` of the best."""
    ordered = by_score(proposals, apart)
    bar = screening_score(ordered[0]) + margin
    close = [each for each in ordered[:most] if screening_score(each) < bar]
    return in_parallel([partial(registered, pair, each) for each in close]) + ordered[len(close) :]


def registered(pair: ShapePair, proposal: Hypothesis) -> Hypothesis:
    fit, misfit = register_once(pair, proposal.fit, proposal.misfit)
    return replace(proposal, fit=fit, misfit=misfit, is_registered=True)
