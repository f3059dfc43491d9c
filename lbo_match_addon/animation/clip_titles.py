"""What clips are called, without what importers and owners add to their names."""

import hashlib
import re
from collections.abc import Iterable

import numpy as np
from bpy.types import Action, Object

from ..rigging.action_curves import clips_in
from ..scene.buffers import read_array
from ..scene.clip_records import CLIP_VERSION, ClipRecord, clip_record
from ..scene.rig_records import rig_record

_NUMBERED = re.compile(r"\.\d{3}$")
_NO_TITLE = re.compile(r"(base ?)?layer ?\d*|mixamo\.com|take ?\d+|", re.IGNORECASE)


def clip_title(action: Action, owners: Iterable[str] = (), name: str = "") -> str:
    """`Armature|Armature|Run|BaseLayer` and `Hero Run`, of one of the `owners`, give `Run`.

    One that we made keeps its title until it is renamed. It had the `name`, if that is given.
    """
    name, record = _NUMBERED.sub("", name or action.name), clip_record(action)
    if record and _is_named_by_us(name, record):
        return record.title
    parts = [part for part in name.split("|") if not _NO_TITLE.fullmatch(part)]
    title = parts[-1] if parts else name
    for owner in sorted({_NUMBERED.sub("", each) for each in owners}, key=len, reverse=True):
        title = title.removeprefix(f"{owner} ").removesuffix(f"_{owner}") or title
    return title


def owner_names(rig: Object) -> list[str]:
    """What the character may be called in the names of its actions, the likeliest first."""
    record = rig_record(rig)
    own = [record.target.name] if record and record.target else []
    return [*own, rig.name.removesuffix(" Rig"), rig.name]


def record_clip(action: Action, title: str, origin: str = "", file: str = "") -> None:
    record = action.lbo_match_clip
    record.version, record.title, record.origin, record.file = CLIP_VERSION, title, origin, file
    record.name, record.fingerprint = _NUMBERED.sub("", action.name), _fingerprint(action)


def untouched_copies(actions: Iterable[Action]) -> dict[tuple[str, str], Action]:
    """By their origin and its file: the copies that are still as they were made."""
    return {
        (record.origin, record.file): action
        for action in actions
        if (record := clip_record(action)) and record.version == CLIP_VERSION
        if _is_named_by_us(_NUMBERED.sub("", action.name), record) and not action.asset_data
        if record.fingerprint == _fingerprint(action)
    }


def _is_named_by_us(name: str, record: ClipRecord) -> bool:
    """Blender cuts a long name short, and so may have cut the title off its end."""
    return name.endswith(record.title) or name == record.name


def _fingerprint(action: Action) -> str:
    digest = hashlib.sha256(repr([action.frame_range[:], action.pose_markers.keys()]).encode())
    for curve in (curve for clip in clips_in(action) for curve in clip.curves):
        facts = (
            curve.data_path,
            curve.array_index,
            curve.mute,
            curve.extrapolation,
            len(curve.modifiers),
        )
        digest.update(repr(facts).encode(errors="replace"))
        for field in "co", "handle_left", "handle_right":
            digest.update(read_array(curve.keyframe_points, field, np.float32, 2).tobytes())
        digest.update(read_array(curve.keyframe_points, "interpolation", np.uint8).tobytes())
    return digest.hexdigest()
