"""What bones' names suggest. They may mean nothing, so they only tip the scales."""

import re

_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+")
_HINGE = re.compile(r"forearm|lowerarm|elbow|calf|shin|knee|lowerleg|(left|right)leg")
_SIDES = {"l": 1, "left": 1, "r": -1, "right": -1}


def words(name: str) -> list[str]:
    """In lower case, without a namespace such as `mixamorig:`."""
    return [word.lower() for word in _WORD.findall(name.rpartition(":")[2])]


def named_side(name: str) -> int:
    """1 for the left, -1 for the right, and 0 if it does not say."""
    return next((_SIDES[word] for word in reversed(words(name)) if word in _SIDES), 0)


def names_hinge(name: str) -> bool:
    """Whether it is of a bone that starts at an elbow or a knee."""
    return bool(_HINGE.search("".join(words(name))))
