"""Which plan a figure has, which way it faces, and which of its pairs is which limb."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..plans.plan import Limb, Plan, Role
from .figure import Figure
from .measures import Measures, Survey, misfit

BACKWARD = 2.0  # What it counts against a reading that the character faces away in Blender.
LACKING = 4.0  # And that a limb which the plan needs was not found.
# What a pair that is no limb counts: for its share of the skin, and for standing like a leg.
SPARE_AREA, SPARE_LEG = 25.0, 3.0
ORNAMENT = 0.15  # The share of that which is left for ears, antlers and flukes.
SHORTEST_LEG = 0.4  # Beside the longest of many. A palp is shorter.
MOST_PAIRS = 7  # The largest are tried as limbs.


@dataclass(frozen=True)
class Reading:
    """`limbs` have the number of one of the figure's pairs, or None if they were not found."""

    plan: Plan
    facing: int
    limbs: tuple[tuple[Limb, int | None], ...]
    misfit: float
    cost: float  # The misfit, and what counted against it from the start.

    @property
    def roles(self) -> frozenset[tuple[Role, int]]:
        return frozenset((limb.role, pair) for limb, pair in self.limbs if pair is not None)


def ranked_readings(figure: Figure, plans: Iterable[Plan], facings: Sequence[int]) -> list[Reading]:
    """The best first."""
    surveys, readings = [Survey(figure, facing) for facing in facings], []
    for plan, survey in product(plans, surveys):
        # One that stands askew was not placed by Blender's rule, which then says little.
        faces_away = max(-survey.facing * figure.to_world[1, 1] / figure.to_world[2, 2], 0) ** 8
        for limbs in _assignments(plan, survey.pairs):
            own = _misfit(plan, survey, limbs)
            cost = own + plan.rarity + BACKWARD * faces_away
            readings.append(Reading(plan, survey.facing, limbs, own, cost))
    return sorted(readings, key=lambda reading: reading.cost)


def lying_misfit(figure: Figure, plan: Plan) -> float:
    """Of the best reading of an upright `plan`, if the figure lies on its back or on its face."""
    surveys = (Survey(figure, facing, lying) for facing, lying in product((1, -1), repeat=2))
    return min(
        _misfit(plan, each, limbs) for each in surveys for limbs in _assignments(plan, each.pairs)
    )


def _assignments(
    plan: Plan, pairs: list[Measures]
) -> Iterator[tuple[tuple[Limb, int | None], ...]]:
    if plan.repeats:
        limb = plan.limbs[0]
        legs = [
            n for n, pair in enumerate(pairs) if misfit(pair, limb.expected) < _spare(plan, pair)
        ]
        longest = max((pairs[n]["reach"] for n in legs), default=0)
        legs = [n for n in legs if pairs[n]["reach"] > SHORTEST_LEG * longest]
        legs.sort(key=lambda n: -pairs[n]["tip_place"])
        yield tuple((limb, n) for n in [*legs, *[None] * (2 - len(legs))])
        return
    largest = sorted(range(len(pairs)), key=lambda n: -pairs[n]["area"])[:MOST_PAIRS]
    for chosen in product([*largest, None], repeat=len(plan.limbs)):
        found = [number for number in chosen if number is not None]
        if len(set(found)) == len(found):
            yield tuple(zip(plan.limbs, chosen, strict=True))


def _misfit(plan: Plan, survey: Survey, limbs: Sequence[tuple[Limb, int | None]]) -> float:
    taken = {number: survey.pairs[number] for _, number in limbs if number is not None}
    found = list(taken.values())
    total = misfit(survey.body(found), plan.expected)
    for limb, number in limbs:
        total += (
            min(limb.missing, LACKING) if number is None else misfit(taken[number], limb.expected)
        )
    for single in survey.lopsided:  # At either end it is a head that turns, or a tail that curls.
        along = single["above" if plan.is_upright else "ahead"]
        total += SPARE_AREA * single["area"] * np.interp(abs(along - 0.5), (0.3, 0.36), (1, 0))
    spare = (pair for number, pair in enumerate(survey.pairs) if number not in taken)
    return float(total + sum(_spare(plan, pair, found) for pair in spare))


def _spare(plan: Plan, pair: Measures, limbs: Sequence[Measures] = ()) -> float:
    """What it counts against a plan to have no use for a pair, beside those `limbs`."""
    way = "above" if plan.is_upright else "ahead"
    places = [limb[way] for limb in limbs] or [0.5]
    # Ears and antlers are on the head, beyond all limbs, and flukes are on the tail.
    on_head = min(min(places) - pair[way], 0.35 - pair[way])
    on_tail = 0 if plan.is_upright else min(pair[way] - max(places), pair[way] - 0.85)
    share = np.interp(max(on_head, on_tail), (0.02, 0.1), (1, ORNAMENT))
    if not plan.is_upright:
        share = max(share, np.interp(pair["area"], (0.1, 0.2), (0, 1)))  # Those are wings.
    stands = np.interp(pair["clearance"], (0.2, 0.5), (1, 0)) * min(pair["reach"] / 0.15, 1) ** 2
    return float(SPARE_AREA * pair["area"] * share + SPARE_LEG * stands)
