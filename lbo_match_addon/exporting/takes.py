"""Which clips are a character's own, and what each is called in a file."""

from collections.abc import Sequence
from typing import NamedTuple

import bpy
from bpy.types import Key

from ..animation.clip_titles import clip_title, owner_names
from ..animation.key_clips import companions, shape_keys
from ..animation.nla_layers import clip_uses
from ..rigging.action_curves import Clip, clips_in
from ..rigging.source_clips import source_clips
from ..scene.character import Character
from ..scene.clip_records import clip_record
from ..scene.data_blocks import linked_objects


class Take(NamedTuple):
    """One animation of a file: a clip of the `bones`, of some meshes' shape `keys`, or of both."""

    title: str
    bones: Clip | None
    keys: dict[Key, Clip]

    @property
    def frame_range(self) -> tuple[float, float]:
        ranges = [
            each.action.frame_range for each in filter(None, (self.bones, *self.keys.values()))
        ]
        return min(each[0] for each in ranges), max(each[1] for each in ranges)


def own_clips(character: Character) -> list[Clip]:
    """What its armature plays or has in its tracks, and spare actions that are no other's."""
    rig = character.root
    rivals = [obj for obj in linked_objects() if obj.type == "ARMATURE" and obj != rig]
    played = {clip for clip, _ in clip_uses(rig.animation_data)}
    originals = {record.origin for record in filter(None, map(clip_record, bpy.data.actions))}
    found = [
        clip
        for clip in source_clips(rig, rivals, is_strict=True)
        if clip in played or (clip.action.users and clip.action.name not in originals)
    ]
    # A copy that was made for it, and has given way to another in the Action Editor.
    shelved = [
        clip
        for action in bpy.data.actions
        if action.use_fake_user and action.users == 1 and (record := clip_record(action))
        if action.name == f"{owner_names(rig)[0]} {record.title}"
        for clip in clips_in(action)
    ]
    return list(dict.fromkeys(found + shelved))


def find_takes(
    character: Character, clips: Sequence[Clip], *, are_tidied: bool = True
) -> list[Take]:
    """Unless their titles are `tidied`, they are the actions' names."""
    owners = owner_names(character.root)

    def title(clip: Clip) -> str:
        return clip_title(clip.action, owners) if are_tidied else clip.action.name

    takes = {clip: Take(title(clip), clip, {}) for clip in clips}
    for keys in shape_keys(character):
        beside = companions(character.root, keys)
        for clip, _ in clip_uses(keys.animation_data):
            alike = (c for c, take in takes.items() if not take.bones and take.title == title(clip))
            holder = beside.get(clip) or next(alike, clip)
            takes.setdefault(holder, Take(title(clip), None, {})).keys.setdefault(keys, clip)
    titled: dict[str, Take] = {}
    for take in takes.values():
        options = (f"{take.title} {number}" for number in range(2, len(takes) + 2))
        free = next(each for each in (take.title, *options) if each not in titled)
        titled[free] = take._replace(title=free)
    return list(titled.values())
