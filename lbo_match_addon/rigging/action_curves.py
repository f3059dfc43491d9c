"""The curves of an action, with slots (from Blender 4.4) or without."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import bpy
from bpy.types import ID, Action

HAS_SLOTS = bpy.app.version >= (4, 4)


class Clip(NamedTuple):
    """An action, and the handle of the slot that animates the armature. It is 0 without slots."""

    action: Action
    handle: int = 0

    @property
    def slot(self) -> Any:
        slots = self.action.slots if HAS_SLOTS else ()
        return next((slot for slot in slots if slot.handle == self.handle), None)

    @property
    def channels(self) -> Any:
        """What holds the curves and their groups."""
        action: Any = self.action
        return (
            action.layers[0].strips[0].channelbag(self.slot, ensure=True) if HAS_SLOTS else action
        )

    @property
    def curves(self) -> Any:
        return self.channels.fcurves

    @property
    def frame_range(self) -> tuple[float, float]:
        start, end = self.action.frame_range[:]
        return start, end

    def assign(self, user: Any) -> None:
        """To animation data, or to an NLA strip."""
        user.action = self.action
        if HAS_SLOTS:
            user.action_slot = self.slot

    def add_track(self, animation: Any) -> Any:
        """An NLA track that holds this alone."""
        track = animation.nla_tracks.new()
        track.name = self.action.name
        self.assign(track.strips.new(track.name, int(self.action.frame_range[0]), self.action))
        return track


def new_clip(name: str, owner: ID) -> Clip:
    action: Any = bpy.data.actions.new(name)
    if not HAS_SLOTS:
        action.id_root = owner.id_type
        return Clip(action)
    action.layers.new("Layer").strips.new(type="KEYFRAME")
    return Clip(action, action.slots.new(owner.id_type, owner.name).handle)


def clips_in(action: Any) -> Iterator[Clip]:
    """One for each slot that has curves."""
    if not HAS_SLOTS:
        yield Clip(action)
        return
    for strip in (each for layer in action.layers[:1] for each in layer.strips[:1]):
        yield from (Clip(action, bag.slot_handle) for bag in strip.channelbags if bag.slot)


def clip_of(user: Any) -> Clip | None:
    """What animation data, or an NLA strip, plays."""
    if not (user and user.action):
        return None
    handle = user.action_slot_handle if HAS_SLOTS else 0
    return next((clip for clip in clips_in(user.action) if clip.handle == handle), None)


def actions_of(block: Any) -> list[Action]:
    """What it plays or has in its NLA."""
    animation = getattr(block, "animation_data", None)
    if animation is None:
        return []
    strips = (strip for track in animation.nla_tracks for strip in track.strips)
    return list(dict.fromkeys(filter(None, [animation.action, *(each.action for each in strips)])))


def repeat(clip: Clip) -> None:
    """Make all curves cycle. Locations go on from where the last cycle ended."""
    for curve in clip.curves:
        if not curve.modifiers and len(curve.keyframe_points) > 1:
            cycles = curve.modifiers.new("CYCLES")
            if curve.data_path.endswith("location"):
                cycles.mode_before = cycles.mode_after = "REPEAT_OFFSET"


def is_repeating(clip: Clip) -> bool:
    moving = [curve for curve in clip.curves if len(curve.keyframe_points) > 1]
    return bool(moving) and all(any(m.type == "CYCLES" for m in each.modifiers) for each in moving)
