"""A match's confidence, in words."""

from typing import Literal, NamedTuple

from ..scene.records import LOW_CONFIDENCE, MatchRecord

HIGH_CONFIDENCE = 0.75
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
    advice = ""
    if record.doubtful_share >= NOTABLE_SHARE:
        advice = f"Check {record.doubtful_share:.0%} of the target: set Colors to Confidence."
    if record.confidence < HIGH_CONFIDENCE:
        return Verdict("Likely match", "INFO", advice or "Check that the colors agree.")
    return Verdict("Good match", "CHECKMARK", advice)
