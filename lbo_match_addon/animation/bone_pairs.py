"""The bone pairs that the user sees and may change. They hold for every source with those bones."""

from collections.abc import Sequence
from typing import Any

from bpy.types import Object

from ...core.animation.other_rig import OtherRig
from ...core.animation.rig import Rig
from ..scene.clip_records import CLIP_VERSION
from ..scene.records import find_record
from ..scene.transaction import guard_record
from ..user_error import UserError


def pair_edits(target: Object, source: Rig) -> dict[int, int]:
    """For each bone of the target whose pair was changed, the source's bone, or -1."""
    skeleton, own, edits = _skeleton(target, source.names), target.data.bones, {}
    numbers = {name: number for number, name in enumerate(source.names)} | {"": -1}
    for pair in skeleton.pairs if skeleton else ():
        if pair.source != pair.found and pair.name in own:
            if pair.source not in numbers:
                raise UserError(
                    f'"{pair.name}" is paired with "{pair.source}", which the source lacks. '
                    "Choose another bone, or none"
                )
            edits[own.keys().index(pair.name)] = numbers[pair.source]
    return edits


def record_pairs(
    target: Object, other: OtherRig, title: str, source: str, files: Sequence[str]
) -> None:
    """The pairs were last used for the object named `source`, or for those `files`."""
    guard_record(target, "lbo_match_retarget")
    record, names = target.lbo_match_retarget, (*other.source.names, "")
    record.version = CLIP_VERSION
    if (skeleton := _skeleton(target, other.source.names)) is None:
        skeleton = record.skeletons.add()
        skeleton.name = f"{title} {len(record.skeletons)}" if title in record.skeletons else title
        for name in other.source.names:
            skeleton.bones.add().name = name
    record.shown, skeleton.source = skeleton.name, source
    skeleton.files.clear()
    for file in files:
        skeleton.files.add().name = file
    skeleton.pairs.clear()
    for bone, (found, doubt) in other.found().items():
        pair = skeleton.pairs.add()
        pair.name, pair.found, pair.doubt = other.target.names[bone], names[found], doubt or ""
        pair.source = names[other.edits.get(bone, found)]


def _skeleton(target: Object, bones: Sequence[str]) -> Any:
    record = find_record(target, "lbo_match_retarget")
    known = record.skeletons if record else ()
    return next((each for each in known if set(each.bones.keys()) == set(bones)), None)
