"""A file's frame rate. The scene takes it on, so that clips keep their length and their keys."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import bpy
import numpy as np
from bpy.types import Action

from ..scene.buffers import read_array
from .action_curves import clips_in

COMMON_RATES = (24, 30, 25, 60)
SLOWEST, FASTEST = 9.9, 241  # Keys that are farther apart were set by hand, and not on each frame.
ON_A_FRAME = 0.02  # In frames.


def scene_rate() -> float:
    render = bpy.context.scene.render
    return render.fps / render.fps_base


def set_scene_rate(rate: float) -> None:
    render = bpy.context.scene.render
    render.fps = max(round(rate), 1)
    render.fps_base = render.fps / rate


@contextmanager
def gltf_timing() -> Iterator[None]:
    """Blender divides a rate by its base, as for 29.97, but its glTF add-on multiplies."""
    render = bpy.context.scene.render
    base, render.fps_base = render.fps_base, 1 / render.fps_base
    try:
        yield
    finally:
        render.fps_base = base


def rate_of(actions: Iterable[Action]) -> float:
    """The rate at which most of their keys lie on whole frames. glTF stores only seconds."""
    curves = (curve for action in actions for clip in clips_in(action) for curve in clip.curves)
    keys = [read_array(curve.keyframe_points, "co", float, 2)[:, 0] for curve in curves]
    keys = [frames / scene_rate() for frames in keys if len(frames) > 1]
    if not keys:
        return scene_rate()
    densest = max(keys, key=len)
    step, span = np.median(np.diff(densest)), densest[-1] - densest[0]
    rates: list[float] = list(COMMON_RATES)
    if 1 / FASTEST < step < 1 / SLOWEST:
        measured = float(round(span / step) / span)
        rates.insert(0, round(measured) if abs(measured - round(measured)) < 0.005 else measured)
    times = np.concatenate([each - each[0] for each in keys])
    return max(rates, key=lambda rate: np.sum(np.abs((times * rate + 0.5) % 1 - 0.5) < ON_A_FRAME))
