"""A take as plain numbers, for a game rig and its meshes."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...core.arrays import Floats
from ...core.files.glb_clips import BakedClip
from ..rigging.curve_keys import BEFORE_JUMP, timing_of
from ..rigging.frame_rates import scene_rate
from ..rigging.pose_keys import FRAMES_AT_ONCE
from ..rigging.transform_channels import quaternions_of
from .game_meshes import GameMesh
from .game_rig import GameRig
from .takes import Take


def bake_take(
    take: Take, rig: GameRig, meshes: Sequence[GameMesh], baked: list[BakedClip], *, on_frames: bool
) -> Iterator[float]:
    """Adds it to `baked`, and yields the share done. To lie `on_frames`, it is stretched."""
    start, end = take.frame_range
    times: Floats
    frames: Floats
    if on_frames:
        times = np.linspace(start, end, max(round(end - start), 1) + 1)
        frames = np.arange(len(times), dtype=float)
    else:
        times = _times(take)
        frames = times - start
    pose_at, parts = rig.playing(take.bones), []
    for first in range(0, len(times), FRAMES_AT_ONCE):
        locations, turns, scales = pose_at(times[first : first + FRAMES_AT_ONCE])
        parts.append(
            [each.astype(np.float32) for each in (locations, quaternions_of(turns), scales)]
        )
        yield first / len(times)
    stand_in = rig.playback.stand_in.obj if any(each.is_driven for each in meshes) else None
    if stand_in:
        rig.playback.assign(take.bones)
    keys = {}
    for mesh in meshes:
        keys[mesh.original.name] = mesh.key_values(take, times, rig.playback.obj, stand_in)
        yield 1
    locations, quaternions, scales = map(np.concatenate, zip(*parts, strict=True))
    baked.append(BakedClip(take.title, frames / scene_rate(), locations, quaternions, scales, keys))


def _times(take: Take) -> Floats:
    """Each frame, the end, and both sides of every step."""
    start, end = take.frame_range
    timings = map(timing_of, filter(None, (take.bones, *take.keys.values())))
    jumps = np.concatenate([each.times[each.jumps] for each in timings])
    end = max(end, start + 1)
    times = np.unique(np.concatenate([np.arange(start, end), [end], jumps, jumps + BEFORE_JUMP]))
    times = times[(times >= start) & (times <= end)]
    return times[np.diff(times, append=np.inf) > BEFORE_JUMP / 2]
