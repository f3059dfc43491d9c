"""Baked clips as NLA strips, which Blender's FBX exporter writes as takes.

All lie in one action, one after the other. At every frame the NLA goes through the curves of all
its actions, so that one action for each would take quadratic time.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from bpy.types import Object

from ...core.files.glb_clips import BakedClip
from ..animation.rig_reading import pose_bones
from ..rigging.action_curves import new_clip
from ..rigging.curve_keys import write_keys
from ..rigging.transform_channels import Channels


def lay_out(
    baked: Sequence[BakedClip], rig: Object, meshes: Mapping[str, Object]
) -> Iterator[None]:
    counts = [len(each.seconds) for each in baked]
    frames, jumps = np.arange(sum(counts), dtype=float), np.zeros(sum(counts), bool)
    channels = Channels(clip := new_clip("Takes", rig), pose_bones(rig))
    for row in range(len(rig.pose.bones)):
        by_take = ((e.locations[:, row], e.quaternions[:, row], e.scales[:, row]) for e in baked)
        for channel, parts in enumerate(zip(*by_take, strict=True)):
            channels.write(row, channel, frames, np.concatenate(parts), jumps)
        yield
    track = rig.animation_data_create().nla_tracks.new()
    for each, end, count in zip(baked, np.cumsum(counts).tolist(), counts, strict=True):
        strip = track.strips.new(each.name, end - count, clip.action)
        clip.assign(strip)
        strip.name, strip.extrapolation, strip.use_sync_length = each.name, "NOTHING", False
        strip.action_frame_end, strip.action_frame_start = end - 1, end - count

    # A take also gets whatever the shape keys play during its strip.
    for name, obj in meshes.items():
        if not any(each.keys[name] for each in baked):
            continue
        keys = obj.data.shape_keys
        clip = new_clip("Takes", keys)
        for block in keys.key_blocks[1:]:
            values = [e.keys[name].get(block.name, 0 * e.seconds + block.value) for e in baked]
            curve = clip.curves.new(block.path_from_id("value"))
            write_keys([curve], frames, np.concatenate(values)[:, None], jumps)
            yield
        clip.assign(keys.animation_data_create())
