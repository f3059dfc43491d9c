"""Left and right in the names of groups and keys. Blender's `flip_name` knows only their ends."""

import re

_SIDE = re.compile(
    r"(?<![A-Za-z])(?:left|right)(?![a-z])"  # left_arm, leftArm
    r"|(?:Left|Right)(?![a-z])"  # mixamorig:LeftArm, eyeBlinkLeft
    r"|(?<![A-Z])(?:LEFT|RIGHT)(?![A-Z])"
    r"|(?<=[._\- :])[LRlr](?![A-Za-z])|^[LRlr](?=[._\- ])"  # arm.L.001, Bip01 L Hand, l_arm
    r"|(?<=[a-z])[LR]$|^[lr](?=[A-Z][a-z])"  # blinkL, lThigh
)
_WORDS = ("left", "right"), ("Left", "Right"), ("LEFT", "RIGHT"), ("l", "r"), ("L", "R")
_OTHER = {word: other for pair in _WORDS for word, other in (pair, pair[::-1])}


def named_side(name: str) -> int:
    """1 for left, -1 for right and 0 for neither. In `lookLeft.R` the last one counts."""
    found = _SIDE.findall(name)
    return 0 if not found else 1 if found[-1][0] in "Ll" else -1


def twin_name(name: str) -> str:
    return _SIDE.sub(lambda found: _OTHER[found.group()], name)
