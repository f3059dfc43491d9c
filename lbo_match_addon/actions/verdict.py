"""A match's confidence and warnings, in few words."""

import re
from typing import Literal, NamedTuple

from bpy.types import Object

from ..scene.pair_records import recorded_characters
from ..scene.records import LOW_CONFIDENCE, MatchRecord
from ..user_error import UserError

HIGH_CONFIDENCE = 0.75
NOTABLE_SHARE = 0.05  # Of the target's vertices, that are doubtful.
# The core begins its routine repairs, and its doubts about landmarks, with these words.
REPAIR = re.compile(r"The (source|target) (has|is) ")
DISPUTED_LANDMARK = re.compile(r"Landmark (\d+) disagrees")
RIVAL = "next candidate"  # Its warnings of a tie or an ambiguous part end in this advice.


class Verdict(NamedTuple):
    title: str
    icon: Literal["ERROR", "INFO", "CHECKMARK"]
    advice: str


def verdict(record: MatchRecord) -> Verdict:
    if record.confidence < LOW_CONFIDENCE:
        advice = "Compare the colors. If they differ, see Corrections."
        if record.method == "PAPER":
            advice = "The Automatic method is more accurate."
        return Verdict("Doubtful match", "ERROR", advice)
    if record.method == "IN_PLACE":
        return Verdict("Worn in place", "CHECKMARK", "Loose parts get a blend of what is around.")
    advice = ""
    if record.doubtful_share >= NOTABLE_SHARE:
        advice = f"Check {record.doubtful_share:.0%} of the target: set Colors to Confidence."
    if record.confidence < HIGH_CONFIDENCE:
        return Verdict("Likely match", "INFO", advice or "Check that the colors agree.")
    return Verdict("Good match", "CHECKMARK", advice)


def is_correctable(record: MatchRecord) -> bool:
    """The Automatic method made it. That offers other candidates even for what it finds worn."""
    return record.method == "AUTO" or (record.method == "IN_PLACE" and record.candidate_count > 1)


def has_rivals(record: MatchRecord) -> bool:
    """Other candidates fit about as well, or the user is stepping through them."""
    is_ambiguous = any(RIVAL in each.name for each in record.warnings)
    return record.candidate_count > 1 and (is_ambiguous or record.candidate > 0)


def is_partial(record: MatchRecord) -> bool:
    return bool(min(record.source_share, record.target_share) < 1)


def is_repair(warning: str) -> bool:
    return bool(REPAIR.match(warning))


def repairs(record: MatchRecord) -> list[str]:
    return [each.name for each in record.warnings if is_repair(each.name)]


def doubts(record: MatchRecord) -> list[str]:
    return [each.name for each in record.warnings if not is_repair(each.name)]


def main_advice(record: MatchRecord) -> str:
    """The one thing to say under the verdict. A disputed landmark comes before all else."""
    found = doubts(record)
    numbers = [each[1] for each in map(DISPUTED_LANDMARK.match, found) if each]
    if len(numbers) > 1:
        return f"Landmarks {', '.join(numbers)} disagree with the match."
    if numbers:
        return f"Landmark {numbers[0]} disagrees with the match."
    return re.split(r"(?<=\.) ", found[0])[0] if found else verdict(record).advice


def why_unusable(target: Object) -> str:
    """Only the checks that are cheap enough for every redraw. Operators make the full ones."""
    try:
        recorded_characters(target.lbo_match)
    except UserError as error:
        return f"{error}."
    return ""
