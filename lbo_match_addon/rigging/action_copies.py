"""Retargeted copies of the source's actions."""

from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Action, Object, PoseBone
from mathutils import Matrix

from ...core.arrays import Floats, length
from ...core.rigging.bones import affine
from ...core.rigging.retargeting import retarget
from ...core.rigging.rig_fit import RigFit
from ..scene.data_blocks import local_copy
from .action_curves import HAS_SLOTS, Clip, clip_of, is_repeating, key_times, repeat
from .armature_arrays import as_matrix, bone_names, clear_pose, constraints, read_pose, world_matrix
from .transform_channels import Channels, write_bases

SOLVING_ROUNDS = 12  # One for each constraint that stands between two controls, at most.
# A bone with no other constraints than these is still posed by its own channels.
PASSIVE = ("IK", "LIMIT_DISTANCE", "LIMIT_LOCATION", "LIMIT_ROTATION", "LIMIT_SCALE")
STRIP_FIELDS = (
    *("action_frame_start", "action_frame_end", "scale", "repeat", "blend_type", "extrapolation"),
    *("use_reverse", "blend_in", "blend_out", "mute"),
)


class Neutral(NamedTuple):
    """The (b, 4, 4) `bases` that bring the rig into the source's rest pose.

    The rows of `axes` (b, 3, 3) are the changes of location that act there as the source's do.
    """

    bases: Floats
    axes: Floats


def copy_actions(source: Object, rig: Object, fit: RigFit, names: dict[Clip, str]) -> list[Action]:
    """Give `rig` the source's current action and NLA tracks, and stash the other actions.

    `names` has every clip, with the name for its copy.
    """
    clips = list(names)
    if not clips:
        return []
    to_neutral = _neutral_bases(rig, bone_names(source), fit, clips)
    copies = {clip: _retargeted(clip, source, rig, fit, to_neutral) for clip in clips}
    for clip, copy in copies.items():
        copy.action.name = names[clip]
    animation, original = rig.animation_data or rig.animation_data_create(), source.animation_data
    stashed = dict(copies)
    for track in original.nla_tracks if original else ():
        new = animation.nla_tracks.new()
        new.name, new.mute = track.name, track.mute
        for strip in track.strips:
            if played := clip_of(strip):
                stashed.pop(played, None)
                added = new.strips.new(strip.name, int(strip.frame_start), copies[played].action)
                copies[played].assign(added)
                for field in STRIP_FIELDS:
                    setattr(added, field, getattr(strip, field))
    if current := clip_of(original):
        stashed.pop(current, None)
        copies[current].assign(animation)
    for copy in stashed.values():  # Exporters find an armature's actions in its tracks.
        copy.add_track(animation).mute = True
    return [copy.action for copy in copies.values()]


def _retargeted(clip: Clip, source: Object, rig: Object, fit: RigFit, to_neutral: Neutral) -> Clip:
    copy = Clip(local_copy(clip.action), clip.handle)
    action = copy.action
    action.use_fake_user, action.lbo_match_retargeted = False, True
    for slot in [each for each in action.slots if each.handle != clip.handle] if HAS_SLOTS else ():
        action.slots.remove(slot)

    times, repeats = key_times(copy), is_repeating(copy)
    channels = [Channels(copy, source.pose.bones[name]) for name in bone_names(source)]
    before = np.stack([each.read(times) for each in channels], axis=1)
    bases = before.copy()
    is_connected = [bone.use_connect for bone in source.data.bones]  # These ignore their location.
    bases[:, is_connected, 3, :3] = 0
    # The core works in the world's units, and a basis in the armature's.
    bases[..., 3, :3] *= _unit(source)
    bases = retarget(fit, bases, is_free=_is_free(source))
    bases[..., 3, :3] /= _unit(rig)
    shifts = (bases[..., 3, None, :3] @ to_neutral.axes)[..., 0, :] + to_neutral.bases[:, 3, :3]
    bases = affine(bases[..., :3, :3] @ to_neutral.bases[:, :3, :3], shifts)
    bases[:, is_connected, 3] = before[:, is_connected, 3]
    write_bases(channels, times, bases, before)

    whole = Channels(copy, source, rest=source)
    if whole.is_animated:
        before = whole.read(times)[:, None]
        above = np.linalg.inv(np.array(source.matrix_basis).T) @ world_matrix(source)
        write_bases([whole], times, before @ above @ fit.stance.ground, np.zeros_like(before))
        whole.scale_by(_unit(rig) / abs(source.scale.x), times)
    if repeats:
        repeat(copy)
    return copy


def _unit(rig: Object) -> float:
    return float(length(world_matrix(rig)[0, :3]))


def _is_free(rig: Object) -> bool:
    inherits = (bone.use_inherit_rotation and bone.use_local_location for bone in rig.data.bones)
    return all(inherits) and not any(each.enabled for _, each in constraints(rig))


def _neutral_bases(rig: Object, names: list[str], fit: RigFit, clips: list[Clip]) -> Neutral:
    """A control's parent may be moved by constraints, so the rig is evaluated until it settles."""
    local = fit.neutral.matrices @ np.linalg.inv(world_matrix(rig))
    local[:, :3] *= _unit(rig)
    wanted = dict(zip(names, map(as_matrix, local), strict=True))
    controls = [
        bone
        for bone in rig.pose.bones
        if all(each.type in PASSIVE for each in bone.constraints)
        or any(Channels(clip, bone).is_animated for clip in clips)
    ]
    free = {bone.name for bone in controls if not bone.constraints}
    above: dict[PoseBone, Matrix | None] = {}
    bases = read_pose(rig, names, "matrix_basis")
    for _ in range(SOLVING_ROUNDS):
        posed = dict(rig.evaluated_get(bpy.context.evaluated_depsgraph_get()).pose.bones.items())
        for bone in controls:
            parent = bone.parent.name if bone.parent else ""
            is_known = parent in free or any(each.type == "IK" for each in bone.constraints)
            matrix = wanted.get(parent) if is_known or not parent else posed[parent].matrix.copy()
            if bone not in above or above[bone] != matrix:
                above[bone] = matrix
                location, rotation, _ = _basis(bone, wanted[bone.name], matrix).decompose()
                bone.matrix_basis = Matrix.LocRotScale(location, rotation, None)
        bases, last = read_pose(rig, names, "matrix_basis"), bases
        if np.allclose(bases, last, atol=1e-4):
            break
    axes = {bone.name: _location_axes(bone, wanted, above[bone]) for bone in controls}
    clear_pose(rig)
    return Neutral(bases, np.array([axes.get(name, np.eye(3)) for name in names]))


def _location_axes(bone: PoseBone, wanted: dict[str, Matrix], above: Matrix | None) -> Floats:
    goal, parent = wanted[bone.name], wanted[bone.parent.name] if bone.parent else Matrix()
    frame = goal if bone.bone.use_local_location else parent
    nudged = (Matrix.Translation(axis.xyz) @ goal for axis in frame.col[:3])
    places = np.array([_basis(bone, each, above).translation[:] for each in (goal, *nudged)])
    return places[1:] - places[0]


def _basis(bone: PoseBone, posed: Matrix, parent: Matrix | None) -> Matrix:
    """The basis that gives a bone the matrix `posed`, if its parent has the matrix `parent`."""
    rest, above = bone.bone, {}
    if parent:
        above = {"parent_matrix": parent, "parent_matrix_local": rest.parent.matrix_local}
    return rest.convert_local_to_pose(posed, rest.matrix_local, invert=True, **above)
