"""A match's confidence and warnings, in few words."""

from typing import TYPE_CHECKING, Literal, NamedTuple

from bpy.types import Object

from ..scene.pair_records import recorded_characters
from ..scene.records import LOW_CONFIDENCE, MatchRecord
from ..user_error import UserError

if TYPE_CHECKING:
    from ...core.findings import Finding

HIGH_CONFIDENCE = 0.745  # What the panel shows as 75%.
NOTABLE_SHARE = 0.05  # Of the target's vertices, that are doubtful.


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
    is_sure = record.confidence >= HIGH_CONFIDENCE
    if doubtful_parts(record):
        return Verdict("Body good" if is_sure else "Body likely", "INFO", advice)
    if not is_sure:
        return Verdict("Likely match", "INFO", advice or "Check that the colors agree.")
    return Verdict("Good match", "CHECKMARK", advice)


def is_good(record: MatchRecord) -> bool:
    return record.confidence >= HIGH_CONFIDENCE and not doubtful_parts(record)


def doubtful_parts(record: MatchRecord) -> list[str]:
    return [part.name for part in record.parts if part.value < LOW_CONFIDENCE]


def part_summary(record: MatchRecord) -> str:
    """Such as "Body good, face doubtful, left hand good"."""
    confidences = {"body": record.confidence} | {part.name: part.value for part in record.parts}
    grades = {"good": HIGH_CONFIDENCE, "likely": LOW_CONFIDENCE, "doubtful": 0}
    return ", ".join(
        f"{name} {next(grade for grade, least in grades.items() if value >= least)}"
        for name, value in confidences.items()
    ).capitalize()


def is_correctable(record: MatchRecord) -> bool:
    """The Automatic method made it. That offers other candidates even for what it finds worn."""
    return record.method == "AUTO" or (record.method == "IN_PLACE" and record.candidate_count > 1)


def has_rivals(record: MatchRecord) -> bool:
    """Other candidates fit about as well, or the user is stepping through them."""
    from ...core.findings import Code

    ties = Code.TIED, Code.AMBIGUOUS_PART, Code.GUESSED_WORN
    is_ambiguous = any(finding.code in ties for _, finding in _notes(record))
    return record.candidate_count > 1 and (is_ambiguous or record.candidate > 0)


def is_partial(record: MatchRecord) -> bool:
    return bool(min(record.source_share, record.target_share) < 1)


def repairs(record: MatchRecord) -> list[str]:
    return [text for text, finding in _notes(record) if finding.is_routine]


def doubts(record: MatchRecord) -> list[str]:
    return [text for text, finding in _notes(record) if not finding.is_routine]


def main_advice(record: MatchRecord) -> str:
    """The one thing to say under the verdict. A disputed landmark comes before all else."""
    from ...core.findings import PART_CODES, Code

    own_rows = PART_CODES.values()
    found = [
        text for text, each in _notes(record) if not (each.is_routine or each.code in own_rows)
    ]
    numbers = [
        f"{each.value:.0f}" for _, each in _notes(record) if each.code == Code.STRAY_LANDMARK
    ]
    if len(numbers) > 1:
        return f"Landmarks {', '.join(numbers)} disagree with the match."
    if numbers:
        return f"Landmark {numbers[0]} disagrees with the match."
    return "".join(found[0].partition(". ")[:2]).strip() if found else verdict(record).advice


def why_unusable(target: Object) -> str:
    """Only the checks that are cheap enough for every redraw. Operators make the full ones."""
    try:
        recorded_characters(target.lbo_match)
    except UserError as error:
        return f"{error}."
    return ""


def _notes(record: MatchRecord) -> list[tuple[str, "Finding"]]:
    from ...core.files.stored_findings import stored_finding

    return [(n.name, stored_finding(n.name, n.code, n.side, n.value)) for n in record.warnings]
