"""Keying poses into an action. Every motion that the add-on makes or copies is written here."""

from collections.abc import Callable, Iterator

import numpy as np

from ...core.animation.rig import Pose
from ...core.animation.scope import Scope
from ...core.arrays import Floats
from .curve_keys import Timing
from .transform_channels import Channels, quaternions_of

FRAMES_AT_ONCE = 250  # Which bounds the memory, and the time between two looks at the keyboard.
SAME = 2e-5


def key_poses(
    channels: Channels,
    timing: Timing,
    scope: Scope,
    pose_at: Callable[[Floats], Pose],
    frames_at_once: int = FRAMES_AT_ONCE,
) -> Iterator[int]:
    """Yields the number of frames of each step. A curve that already has the pose stays."""
    times, rows = timing.times, np.flatnonzero((scope.may | scope.must).any(axis=1))
    values = [np.empty((len(times), len(rows), width), np.float32) for width in (3, 4, 3)]
    has_curves, differs = channels.keyed().any(), np.zeros((len(rows), 3), bool)
    for start in range(0, len(times) if len(rows) else 0, frames_at_once):
        span = slice(start, start + frames_at_once)
        pose = pose_at(times[span])
        present = channels.read(times[span]) if has_curves else Pose.rest(1, len(scope.may))
        for channel, (new, old) in enumerate(zip(pose, present, strict=True)):
            gaps = np.abs(new - old)[:, rows].max(axis=0)
            differs[:, channel] |= gaps.reshape(len(rows), -1).max(axis=1) > SAME
        found = pose.locations[:, rows], quaternions_of(pose.turns[:, rows]), pose.scales[:, rows]
        for table, part in zip(values, found, strict=True):
            table[span] = part
        yield len(times[span])
    for place, channel in np.argwhere(scope.must[rows] | (scope.may[rows] & differs)).tolist():
        channels.write(rows[place], channel, times, values[channel][:, place], timing.jumps)
