"""Baked clips as NLA strips, which Blender's FBX exporter writes as takes."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from bpy.types import Object

from ...core.files.glb_clips import BakedClip
from ..animation.rig_arrays import pose_bones
from ..rigging.action_curves import Clip, new_clip
from ..rigging.curve_keys import write_keys
from ..rigging.transform_channels import Channels

GAP = 10  # Frames between two takes.


def lay_out(
    baked: Sequence[BakedClip], rig: Object, meshes: Mapping[str, Object]
) -> Iterator[None]:
    """One after the other, since a take has whatever plays at the time of the armature's strip."""
    start = 0
    for each in baked:
        count = len(each.seconds)
        frames, jumps = np.arange(count, dtype=float), np.zeros(count, bool)
        channels = Channels(clip := new_clip(each.name, rig), pose_bones(rig))
        for channel, values in enumerate((each.locations, each.quaternions, each.scales)):
            for row in range(values.shape[1]):
                channels.write(row, channel, frames, values[:, row], jumps)
        _add_strip(rig, clip, each.name, start, count)
        for name, by_key in filter(lambda item: item[1], each.keys.items()):
            keys = meshes[name].data.shape_keys
            clip = new_clip(each.name, keys)
            curves = [clip.curves.new(keys.key_blocks[key].path_from_id("value")) for key in by_key]
            write_keys(curves, frames, np.column_stack(list(by_key.values())), jumps)
            _add_strip(keys, clip, each.name, start, count)
        start += count + GAP
        yield


def _add_strip(block: Any, clip: Clip, name: str, start: int, count: int) -> None:
    # A clip of constant curves has no length of its own.
    clip.action.use_frame_range, clip.action.frame_end = True, count - 1
    clip.action.frame_start = 0
    track = (block.animation_data or block.animation_data_create()).nla_tracks.new()
    strip = track.strips.new(name, start, clip.action)
    clip.assign(strip)
    track.name = strip.name = name
    strip.extrapolation = "NOTHING"
