"""Clips of shape keys, and the clips of bones that they go with."""

from collections.abc import Iterator

from bpy.types import Key, Object

from ..rigging.action_curves import Clip, clip_of
from ..scene.character import Character
from ..scene.clip_records import clip_record
from .nla_layers import clip_uses


def key_pairs(source: Character, target: Character, lacking: set[str]) -> Iterator[tuple[Key, Key]]:
    """For each of the target's meshes, the source's whose animated keys it has most of.

    The names of those that none of them has are added to `lacking`.
    """
    animated = {keys: _animated(keys) for keys in shape_keys(source)}
    lacking.update(*animated.values())
    for own in shape_keys(target):
        names = set(own.key_blocks.keys())
        keys = max(animated, key=lambda each: len(animated[each] & names), default=None)
        if keys and keys != own and own.is_editable and animated[keys] & names:
            lacking -= names
            yield keys, own


def shape_keys(character: Character) -> list[Key]:
    return list(dict.fromkeys(filter(None, (each.data.shape_keys for each in character.members))))


def key_clip_curves(clip: Clip, keys: Key) -> int:
    """Removes the curves that are for none of those `keys`, and counts the rest."""
    paths = {block.path_from_id() for block in keys.key_blocks}
    for curve in [c for c in clip.curves if c.data_path.rpartition(".")[0] not in paths]:
        clip.curves.remove(curve)
    return len(clip.curves)


def companions(rig: Object, keys: Key) -> dict[Clip, Clip]:
    """For clips of the `keys`, the armature's that is in the same action, has the same title, lies
    in a track of the same name, or else is played at the same time."""
    own, other = _labels(keys), _labels(rig)
    found: dict[Clip, Clip] = {}
    for label, clip in sorted(own.items(), key=lambda each: each[0][0]):
        if label in other:
            found.setdefault(clip, other[label])
    return found


def _labels(block: Key | Object) -> dict[tuple[int, str], Clip]:
    """The surest kind of label has the least number."""
    animation, labels = block.animation_data, {}
    for clip, _ in clip_uses(animation):
        labels[0, clip.action.name_full] = clip
        if record := clip_record(clip.action):
            labels[1, record.title] = clip
    for track in animation.nla_tracks if animation else ():
        if len(track.strips) == 1 and (lone := clip_of(track.strips[0])):
            labels[2, track.name] = lone
    return labels | ({(3, ""): active} if (active := clip_of(animation)) else {})


def _animated(keys: Key) -> set[str]:
    clips = (clip for clip, _ in clip_uses(keys.animation_data))
    paths = {curve.data_path.rpartition(".")[0] for clip in clips for curve in clip.curves}
    return {block.name for block in keys.key_blocks if block.path_from_id() in paths}
