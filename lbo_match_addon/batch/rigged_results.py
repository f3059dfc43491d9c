"""What --rig adds to a batch run: the source's animation, and results that play it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Object

from ..actions.rig_target import Rigged
from ..rigging.action_curves import clips_in


def append_animation(path: Path) -> None:
    """Import the objects of a .blend with all its actions, and take over its frame rate."""
    libraries: Any = bpy.data.libraries  # The stubs do not know that `load` is a context manager.
    with libraries.load(str(path)) as (available, wanted):
        wanted.objects, wanted.actions = list(available.objects), list(available.actions)
        wanted.scenes = available.scenes[:1]
    for obj in filter(None, wanted.objects):
        bpy.context.scene.collection.objects.link(obj)
    for scene in filter(None, wanted.scenes):
        render = bpy.context.scene.render
        render.fps, render.fps_base = scene.render.fps, scene.render.fps_base
        bpy.data.scenes.remove(scene)


@contextmanager
def at_rest(armature: Object) -> Iterator[None]:
    """The match must not depend on the frame. Nor may the speed depend on a target's FBX file."""
    render, position = bpy.context.scene.render, armature.data.pose_position
    rate = render.fps, render.fps_base
    armature.data.pose_position = "REST"
    try:
        yield
    finally:
        armature.data.pose_position = position
        render.fps, render.fps_base = rate


def list_takes(rigged: Rigged) -> None:
    """Give each action a track of its own, which is what the exporters write as one animation."""
    animation = rigged.armature.animation_data
    if not rigged.actions:
        return
    actions = sorted(rigged.actions, key=lambda action: action != animation.action)
    animation.action = None
    for track in list(animation.nla_tracks):
        animation.nla_tracks.remove(track)
    for action in actions:
        for clip in clips_in(action):
            clip.add_track(animation)
