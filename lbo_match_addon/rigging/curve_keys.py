"""The keys of curves as arrays, and the times at which a clip must be sampled to keep its look."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats
from ..scene.buffers import read_array, write_array
from .action_curves import Clip

CONSTANT, LINEAR = 0, 1  # The numbers of those interpolations.
STILL = 1e-6
BEFORE_JUMP = 0.02  # In frames. Blender takes keys within 0.01 for one.
DENSE = 1.5  # Keys that are this near, in frames, need none between them.


class Timing(NamedTuple):
    """Rising `times` (f,), of which the `jumps` lie just before a stepped key."""

    times: Floats
    jumps: Bools

    @staticmethod
    def even(times: Floats) -> "Timing":
        return Timing(times, np.zeros(len(times), bool))


def timing_of(clip: Clip) -> Timing:
    """The times of all keys, and the whole frames between those that lie apart."""
    found, steps, is_filled = [np.empty(0)], [np.empty(0)], False
    for curve in clip.curves:
        points = read_array(curve.keyframe_points or curve.sampled_points, "co", float, 2)
        found.append(points[:, 0])
        if len(curve.keyframe_points) > 1:
            is_held = read_array(curve.keyframe_points, "interpolation", int)[:-1] == CONSTANT
            steps.append(points[1:, 0][is_held & (np.abs(np.diff(points[:, 1])) > 10 * STILL)])
        kinds = {modifier.type for modifier in curve.modifiers} - {"CYCLES"}
        is_filled |= bool(kinds)
        if "STEPPED" in kinds:
            steps.append(np.arange(*np.ceil(curve.range())) + 1)
    keys = np.concatenate([*found, clip.action.frame_range if is_filled else ()])
    keys = np.unique(keys.round(3)) if len(keys) else np.ones(1)
    keys = keys[np.diff(keys, prepend=-np.inf) > BEFORE_JUMP]
    whole = np.arange(np.ceil(keys[0]), keys[-1])
    after = np.searchsorted(keys, whole, "right")
    gaps = np.array([whole - keys[after - 1], keys[after] - whole])
    is_needed = (gaps.min(axis=0) > 2 * BEFORE_JUMP) & (gaps.sum(axis=0) > DENSE)
    early = np.unique(np.concatenate(steps).round(3)) - BEFORE_JUMP
    times = np.unique(np.concatenate([keys, whole[is_needed], early[early > keys[0]]]))
    return Timing(times, np.isin(times, early))


def curve_values(curve: Any, times: Floats) -> Floats:
    keys = curve.keyframe_points
    # Asking Blender for each frame takes thirty times as long.
    if len(times) > len(keys) / 30 and keys and not curve.modifiers:
        is_linear = (read_array(keys, "interpolation", int)[:-1] == LINEAR).all()
        if is_linear and curve.extrapolation == "CONSTANT":
            return np.interp(times, *read_array(keys, "co", float, 2).T)
    return np.array(list(map(curve.evaluate, times.tolist())))


def write_keys(curves: Sequence[Any], times: Floats, values: Floats, jumps: Bools) -> None:
    """Replace their keys by `values` (f, k). What is held until one of the `jumps` is stepped."""
    is_same = np.append(False, np.abs(np.diff(values, axis=0)).max(axis=1) < 10 * STILL)
    is_dropped = is_same & (jumps | np.append(is_same[1:], False)) & jumps.any()
    kinds = np.where(np.append(is_dropped[1:], False), CONSTANT, LINEAR)[~is_dropped]
    for curve, column in zip(curves, values.T, strict=True):
        count = 1 if np.ptp(column) < STILL else len(kinds)
        keys = curve.keyframe_points
        keys.clear()
        keys.add(count)
        write_array(keys, "co", np.column_stack([times, column])[~is_dropped][:count])
        write_array(keys, "interpolation", kinds[:count])
        curve.update()
