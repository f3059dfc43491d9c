"""A reading's limbs one by one, as the user's markers correct them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ..arrays import Floats
from ..plans.plan import Limb
from ..volume.protrusions import Protrusion
from .figure import Figure
from .readings import Reading
from .rig_markers import SIDES, Markers, is_parked, limb_markers, on_sides


@dataclass(frozen=True, eq=False)
class Member:
    """One limb, in the pair with that `number` from the front. `marks` place some of its joints.

    It is not `found` if it lies against the body, or is not there at all.
    """

    limb: Limb
    side: int
    number: int
    found: Protrusion | None
    marks: Mapping[int, Floats]


def members_of(figure: Figure, reading: Reading, markers: Markers) -> list[Member]:
    """In pairs from the hindmost, the left one first. `markers` are in the figure's space."""
    members, count = [], len(reading.limbs)
    for place, (limb, pair) in enumerate(reading.limbs):
        names = limb_markers(reading.plan, limb, count - place, count)
        marked = {joint: both for name, joint in names.items() if (both := on_sides(markers, name))}
        found = (None, None) if pair is None else figure.pairs[pair]
        is_there = not is_parked(figure, marked[max(marked)][0]) if marked else pair is not None
        for index, side in enumerate(SIDES if limb.is_needed or is_there else ()):
            marks = {joint: both[index] for joint, both in marked.items()}
            own = _holder(figure, marks[max(marks)]) if marks else found[index]
            members.append(Member(limb, side, count - place, own, marks))
    # No two limbs are one, and a marker has the first claim.
    claims = {each.found: each for each in sorted(members, key=lambda each: bool(each.marks))}
    ousted = [each for each in members if each.found and claims[each.found] is not each]
    spare = {each.number for each in ousted if reading.plan.repeats or not each.limb.is_needed}
    spare -= {each.number for each in members if each.marks}
    members = [replace(each, found=None) if each in ousted else each for each in members]
    return [each for each in members if each.number not in spare]


def _holder(figure: Figure, marker: Floats) -> Protrusion | None:
    cell = figure.solid.cells_at(marker)
    return next((each for each in figure.protrusions if each.cells[cell]), None)
