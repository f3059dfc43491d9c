"""The location, rotation and scale curves of an action, read and written as the core's poses."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bpy.types import Object
from mathutils import Euler, Quaternion
from scipy.spatial.transform import Rotation

from ...core.animation.rig import LOCATION, ROTATION, SCALE, Pose
from ...core.arrays import Bools, Floats, continuous_quaternions, length, normalized
from .action_curves import Clip
from .curve_keys import curve_values, write_keys

SMALLEST_SCALE = 1e-4  # An action hides a bone by a scale of zero, which would lose its rotation.
REST = {
    "location": (0, 0, 0),
    "scale": (1, 1, 1),
    "rotation_quaternion": (1, 0, 0, 0),
    "rotation_axis_angle": (0, 0, 1, 0),
    "rotation_euler": (0, 0, 0),
}
CHANNELS = tuple(REST)


class Channels:
    """Of some pose bones, or of an object. Without a curve a bone is at rest, and an object stays
    as it is."""

    def __init__(self, clip: Clip, owners: Sequence[Any]) -> None:
        self._holder, self._owners = clip.channels, owners
        self._curves = {(c.data_path, c.array_index): c for c in self._holder.fcurves}
        self._modes = [owner.rotation_mode for owner in owners]
        self._prefixes = ["" if isinstance(o, Object) else f"{o.path_from_id()}." for o in owners]

    def keyed(self) -> Bools:
        """(b, 3) for location, rotation and scale."""
        rows = [
            [any(map(_plays, self._find(row, channel))) for channel in range(3)]
            for row in range(len(self._owners))
        ]
        return np.array(rows, bool).reshape(-1, 3)

    def read(self, times: Floats) -> Pose:
        pose = Pose.rest(len(times), len(self._owners))
        quaternions = np.tile([1.0, 0, 0, 0], (len(times), len(self._owners), 1))
        for row, mode in enumerate(self._modes):
            pose.locations[:, row] = self._values(row, LOCATION, times)
            quaternions[:, row] = _as_quaternions(self._values(row, ROTATION, times), mode)
            pose.scales[:, row] = self._values(row, SCALE, times)
        pose.scales[np.abs(pose.scales) < SMALLEST_SCALE] = SMALLEST_SCALE
        quaternions[length(quaternions) == 0, 0] = 1
        turns = Rotation.from_quat(quaternions.reshape(-1, 4), scalar_first=True).as_matrix()
        return pose._replace(turns=turns.swapaxes(1, 2).reshape(pose.turns.shape))

    def write(self, row: int, channel: int, times: Floats, values: Floats, jumps: Bools) -> None:
        """Replace curves by (f, 3) locations or scales, or by (f, 4) quaternions."""
        if channel == ROTATION:
            values = _in_mode(values, self._modes[row])
        curves, groups = self._holder.fcurves, self._holder.groups
        path, owner = self._prefixes[row] + self._name(row, channel), self._owners[row]
        title = owner.name if self._prefixes[row] else "Object Transforms"
        group, written = groups.get(title) or groups.new(title), []
        for index, old in enumerate(self._find(row, channel)):
            if old and (old.sampled_points or old.modifiers):  # They are in the values now.
                curves.remove(old)
                old, group = None, groups.get(title) or groups.new(title)
            curve = self._curves[path, index] = old or curves.new(path, index=index)
            curve.mute = False
            if not curve.group:
                curve.group = group
            written.append(curve)
        write_keys(written, times, values, jumps)

    def _name(self, row: int, channel: int) -> str:
        mode = self._modes[row]
        kind = mode.lower() if mode in ("QUATERNION", "AXIS_ANGLE") else "euler"
        return ("location", f"rotation_{kind}", "scale")[channel]

    def _find(self, row: int, channel: int) -> list[Any]:
        name = self._name(row, channel)
        return [self._curves.get((self._prefixes[row] + name, n)) for n in range(len(REST[name]))]

    def _values(self, row: int, channel: int, times: Floats) -> Floats:
        name = self._name(row, channel)
        rest = REST[name] if self._prefixes[row] else getattr(self._owners[row], name)[:]
        values = np.full((len(times), len(rest)), rest, float)
        for index, curve in enumerate(self._find(row, channel)):
            if _plays(curve):
                values[:, index] = curve_values(curve, times)
        return values


def quaternions_of(turns: Floats) -> Floats:
    """(..., 4) for `turns` (..., 3, 3)."""
    rotations = Rotation.from_matrix(turns.reshape(-1, 3, 3).swapaxes(1, 2))
    return rotations.as_quat(canonical=True, scalar_first=True).reshape(*turns.shape[:-2], 4)


def _plays(curve: Any) -> bool:
    return bool(curve) and not (curve.mute or curve.is_empty or (curve.group and curve.group.mute))


def _as_quaternions(values: Floats, mode: str) -> Floats:
    if mode == "QUATERNION":
        return values
    if mode == "AXIS_ANGLE":
        turns = Rotation.from_rotvec(values[:, :1] * normalized(values[:, 1:]))
    else:
        turns = Rotation.from_euler(mode.lower(), values[:, list(map("XYZ".index, mode))])
    return turns.as_quat(scalar_first=True)


def _in_mode(quaternions: Floats, mode: str) -> Floats:
    """Without jumps from one frame to the next."""
    quaternions = continuous_quaternions(quaternions)
    if mode == "QUATERNION":
        return quaternions
    if mode == "AXIS_ANGLE":
        angles = 2 * np.arctan2(length(quaternions[:, 1:]), quaternions[:, 0])
        return np.column_stack([angles, normalized(quaternions[:, 1:])])
    eulers = [Euler((0, 0, 0), mode)]  # type: ignore[arg-type]
    for quaternion in quaternions.tolist():
        eulers.append(Quaternion(quaternion).to_euler(mode, eulers[-1]))  # type: ignore[arg-type]
    return np.array(eulers[1:])
