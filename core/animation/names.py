"""What bones' names suggest. They may mean nothing, so they only tip the scales."""

import re

_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+")
_HINGE = re.compile(r"forearm|lowerarm|elbow|calf|shin|knee|lowerleg|(left|right)leg")


def words(name: str) -> list[str]:
    """In lower case, without a namespace such as `mixamorig:`."""
    return [word.lower() for word in _WORD.findall(name.rpartition(":")[2])]


def names_hinge(name: str) -> bool:
    """Whether it is of a bone that starts at an elbow or a knee."""
    return bool(_HINGE.search("".join(words(name))))
