"""Location, rotation and scale curves, read and written as matrices."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bpy.types import Object
from mathutils import Euler, Quaternion
from scipy.spatial.transform import Rotation

from ...core.arrays import Floats, dot, length, normalized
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
        holder, self._mode = clip.channels, owner.rotation_mode
        self._curves, self._groups = holder.fcurves, holder.groups
        self._prefix = "" if isinstance(owner, Object) else f"{owner.path_from_id()}."
        self._group, self._rest = owner.name if self._prefix else "Object Transforms", rest
        kind = self._mode.lower() if self._mode in ("QUATERNION", "AXIS_ANGLE") else "euler"
        self._rotation = f"rotation_{kind}"

    @property
    def is_animated(self) -> bool:
        return any(any(self._find(name)) for name in ("location", self._rotation, "scale"))

    def read(self, times: Floats) -> Floats:
        """(frames, 4, 4) bases."""
        if self._rest is None and not self.is_animated:
            return np.broadcast_to(np.eye(4), (len(times), 4, 4))
        turns = self._rotations(self._values(self._rotation, times)).as_matrix().swapaxes(1, 2)
        return affine(self.scales(times)[:, :, None] * turns, self._values("location", times))

    def scales(self, times: Floats) -> Floats:
        return self._values("scale", times)

    def key_locations(self, times: Floats, locations: Floats) -> None:
        self._key("location", times, locations)

    def key_rotations(self, times: Floats, quaternions: Floats) -> None:
        """In the owner's rotation mode."""
        self._key(self._rotation, times, self._channels(quaternions))

    def scale_by(self, factor: float, times: Floats) -> None:
        if any(self._find("scale")):
            self._key("scale", times, factor * self.scales(times))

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

    def _channels(self, quaternions: Floats) -> Floats:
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
        keys = np.stack(np.broadcast_arrays(times, values.T), axis=-1)
        is_still = np.ptp(values, axis=0) < STILL
        for index, found in enumerate(self._find(name)):
            curve = found or self._new_curve(name, index)
            for modifier in [each for each in curve.modifiers if each.type != "CYCLES"]:
                curve.modifiers.remove(modifier)  # It is in the values now.
            points = keys[index, : 1 if is_still[index] else None]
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


def write_bases(owners: Sequence[Channels], times: Floats, bases: Floats, before: Floats) -> None:
    """Key what in `bases` (frames, owners, 4, 4) differs from `before`. Scale curves stay."""
    for index in _differing(bases[..., 3:, :], before[..., 3:, :]):
        owners[index].key_locations(times, bases[:, index, 3, :3])
    turns = normalized(bases[..., :3, :3])
    turned = _differing(turns, normalized(before[..., :3, :3]))
    if not turned:
        return
    scales = np.stack([owners[index].scales(times) for index in turned], axis=1)
    turns = np.where(scales < 0, -1, 1)[..., None] * turns[:, turned]
    for index, quaternions in zip(turned, _quaternions(turns).swapaxes(0, 1), strict=True):
        owners[index].key_rotations(times, quaternions)


def _differing(matrices: Floats, others: Floats) -> list[int]:
    return np.flatnonzero(np.abs(matrices - others).max(axis=(0, 2, 3)) > STILL).tolist()


def _quaternions(turns: Floats) -> Floats:
    """(frames, k, 4) for `turns` (frames, k, 3, 3), without jumps from one frame to the next."""
    rotations = Rotation.from_matrix(turns.reshape(-1, 3, 3).swapaxes(1, 2) + 1e-12 * np.eye(3))
    quaternions = rotations.as_quat(canonical=True, scalar_first=True).reshape(len(turns), -1, 4)
    flips = dot(quaternions[1:], quaternions[:-1]) < 0
    quaternions[1:] *= np.cumprod(np.where(flips, -1, 1), axis=0)[..., None]
    return quaternions
