"""The findings of a stored match's warnings, also of one that was stored without codes."""

import re

from ..findings import Code, Finding

# How those releases worded the findings that the add-on acts on. This list is closed.
_UNCODED = (
    (r"The (?P<side>source|target) (has|is) ", Code.ROUTINE),
    (r"Landmark (?P<value>\d+) disagrees", Code.STRAY_LANDMARK),
    (r"Part of the (?P<side>source|target) has no counterpart on the \w+, as ", Code.UNMATCHED),
    (r"The part fits another place ", Code.AMBIGUOUS_PART),
    (r"The target touches the source ", Code.GUESSED_WORN),
    (r"Another map fits about as well", Code.TIED),
)


def stored_finding(text: str, code: str = "", side: str = "", value: float = 0) -> Finding:
    """A code from a later release reads as OTHER."""
    if code:
        return Finding(Code.__members__.get(code.upper(), Code.OTHER), side, value)
    for pattern, meant in _UNCODED:
        if found := re.match(pattern, text):
            fields = found.groupdict()
            return Finding(meant, fields.get("side", ""), int(fields.get("value", 0)))
    return Finding(Code.OTHER)
