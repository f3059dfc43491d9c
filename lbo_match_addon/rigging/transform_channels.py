"""Location, rotation and scale curves, read and written as matrices."""

from typing import Any

import numpy as np
from bpy.types import Object
from mathutils import Euler, Quaternion
from scipy.spatial.transform import Rotation

from ...core.arrays import Floats, length, normalized
from ...core.rigging.bones import affine
from ..scene.buffers import write_array
from .action_curves import Clip

LINEAR = 1  # The number of that interpolation.
STILL = 1e-6
REST = {
    "location": (0, 0, 0),
    "scale": (1, 1, 1),
    "rotation_quaternion": (1, 0, 0, 0),
    "rotation_axis_angle": (0, 0, 1, 0),
    "rotation_euler": (0, 0, 0),
}


class Channels:
    """The transform curves of a pose bone or an object. A channel without a curve is at `rest`."""

    def __init__(self, clip: Clip, owner: Any, rest: Any = None) -> None:
        self._curves, self._groups, self._mode = (
            clip.curves,
            clip.channels.groups,
            owner.rotation_mode,
        )
        self._prefix = "" if isinstance(owner, Object) else f"{owner.path_from_id()}."
        self._group, self._rest = owner.name if self._prefix else "Object Transforms", rest
        kind = self._mode.lower() if self._mode in ("QUATERNION", "AXIS_ANGLE") else "euler"
        self._rotation = f"rotation_{kind}"

    @property
    def is_animated(self) -> bool:
        return any(any(self._find(name)) for name in ("location", self._rotation, "scale"))

    def read(self, times: Floats) -> Floats:
        """(frames, 4, 4) bases."""
        turns = self._rotations(self._values(self._rotation, times)).as_matrix().swapaxes(1, 2)
        linear = self._values("scale", times)[:, :, None] * turns
        return affine(linear, self._values("location", times))

    def write(self, times: Floats, bases: Floats, before: Floats) -> None:
        """Key what differs from `before`. The scale curves are left alone."""
        if not np.allclose(bases[:, 3], before[:, 3], rtol=0, atol=STILL):
            self._key("location", times, bases[:, 3, :3])
        turns = normalized(bases[:, :3, :3])
        if not np.allclose(turns, normalized(before[:, :3, :3]), rtol=0, atol=STILL):
            signs = np.where(self._values("scale", times) < 0, -1, 1)[:, :, None]
            self._key(self._rotation, times, self._channels(signs * turns))

    def scale_by(self, factor: float, times: Floats) -> None:
        if any(self._find("scale")):
            self._key("scale", times, factor * self._values("scale", times))

    def _find(self, name: str) -> list[Any]:
        path = self._prefix + name
        return [self._curves.find(path, index=index) for index in range(len(REST[name]))]

    def _values(self, name: str, times: Floats) -> Floats:
        values = np.full(
            (len(times), len(REST[name])), getattr(self._rest, name, REST[name]), float
        )
        for index, curve in enumerate(self._find(name)):
            if curve and not curve.mute and not curve.is_empty:
                values[:, index] = list(map(curve.evaluate, times.tolist()))
        return values

    def _rotations(self, values: Floats) -> Rotation:
        if self._mode == "QUATERNION":
            is_null = length(values)[:, None] == 0
            return Rotation.from_quat(values + is_null * (1, 0, 0, 0), scalar_first=True)
        if self._mode == "AXIS_ANGLE":
            return Rotation.from_rotvec(values[:, :1] * normalized(values[:, 1:]))
        return Rotation.from_euler(
            self._mode.lower(), values[:, list(map("XYZ".index, self._mode))]
        )

    def _channels(self, turns: Floats) -> Floats:
        """Values in the owner's rotation mode, without jumps from one frame to the next."""
        quaternions = Rotation.from_matrix(turns.swapaxes(1, 2) + 1e-12 * np.eye(3)).as_quat(
            canonical=True, scalar_first=True
        )
        flips = (quaternions[1:] * quaternions[:-1]).sum(axis=1) < 0
        quaternions[1:] *= np.cumprod(np.where(flips, -1, 1))[:, None]
        if self._mode == "QUATERNION":
            return quaternions
        if self._mode == "AXIS_ANGLE":
            angles = 2 * np.arctan2(length(quaternions[:, 1:]), quaternions[:, 0])
            return np.column_stack([angles, normalized(quaternions[:, 1:])])
        eulers = [Euler((0, 0, 0), self._mode)]
        for quaternion in quaternions.tolist():
            eulers.append(Quaternion(quaternion).to_euler(self._mode, eulers[-1]))
        return np.array(eulers[1:])

    def _key(self, name: str, times: Floats, values: Floats) -> None:
        for index, (curve, column) in enumerate(zip(self._find(name), values.T, strict=True)):
            curve = curve or self._new_curve(name, index)
            for modifier in [each for each in curve.modifiers if each.type != "CYCLES"]:
                curve.modifiers.remove(modifier)  # It is in the values now.
            points = np.column_stack([times, column])[: 1 if np.ptp(column) < STILL else None]
            curve.mute = False
            curve.keyframe_points.clear()
            curve.keyframe_points.add(len(points))
            write_array(curve.keyframe_points, "co", points)
            write_array(curve.keyframe_points, "interpolation", [LINEAR] * len(points))
            curve.update()

    def _new_curve(self, name: str, index: int) -> Any:
        curve = self._curves.new(self._prefix + name, index=index)
        groups = self._groups
        curve.group = groups.get(self._group) or groups.new(self._group)
        return curve
