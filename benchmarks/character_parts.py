"""Body parts from bone names, so that the rigs of different artists can be compared."""

import re
from typing import Any

FINGERS = ["thumb", "index", "middle", "ring", "pinky"]
# The first pattern that a bone's name holds gives its part; with none, its parent's part does.
PARTS = {
    "front lower": r"front.*(lower|ankle|foot|tip)|ikfrontleg|^ff\.",
    "front upper": r"front.*upper",
    "back lower": r"back.*(lower|ankle|foot|tip)|ikbackleg|^ffb\.",
    "back upper": r"back.*upper|^backleg",
    "arm hand": r"hand|wrist|palm|" + "|".join(FINGERS),
    "arm lower": r"forearm|lowerarm",
    "arm upper": r"upperarm|(left|right)arm",
    "leg foot": r"foot|toe|ball",
    "leg upper": r"upleg|upperleg|thigh",
    "leg lower": r"lowerleg|calf|(left|right)leg",
    "head": r"head|neck",
    "tail": r"^tail",
}
NO_JOINT = r"ik|control|pole|palm|" + "|".join(FINGERS)


def part(bone: Any) -> str:
    """Such as "torso", "head" or "L arm upper"."""
    name = _plain(bone.name)
    for label, pattern in PARTS.items():
        if re.search(pattern, name):
            return _side(name) + label if " " in label else label
    return part(bone.parent) if bone.parent else "torso"


def finger(bone: Any) -> str:
    """Such as "R thumb", or nothing."""
    name = _plain(bone.name)
    return next((_side(name) + each for each in FINGERS if each in name), "")


def skull(bone: Any) -> str:
    """ "skull" for the head's bone and those that hang from it, or nothing."""
    chain = [bone, *bone.parent_recursive]
    return "skull" if any("head" in _plain(each.name) for each in chain) else ""


def limb_bones(armature: Any) -> dict[str, Any]:
    """The pose bone at which each part of a limb starts. Control bones do not count."""
    found: dict[str, Any] = {}
    for bone in armature.pose.bones:
        label = part(bone)
        starts = not bone.parent or part(bone.parent) != label
        if " " in label and starts and not re.search(NO_JOINT, _plain(bone.name)):
            found.setdefault(label, bone)
    return found


def joints(armature: Any) -> dict[str, Any]:
    """Where in the world each part of a limb starts, in the present pose."""
    bones = limb_bones(armature)
    return {label: armature.matrix_world @ bone.head for label, bone in bones.items()}


def _plain(name: str) -> str:
    return re.sub(r"mixamorig\d*:?|\.\d{3}$", "", name).lower()


def _side(name: str) -> str:
    if re.search(r"left|[._]l$", name):
        return "L "
    return "R " if re.search(r"right|[._]r$", name) else ""
