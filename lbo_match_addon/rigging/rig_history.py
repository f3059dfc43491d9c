"""What a rig was when it was made, so that one on which the user has worked is never discarded."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import bpy
import numpy as np
from bpy.types import ID, Action, Object
from scipy import sparse

from ...core.rigging.bones import Bones, frames_toward, moved
from ..scene.buffers import read_array
from ..scene.hierarchy import rigs
from ..scene.mesh_arrays import read_positions, topology_fingerprint
from ..scene.rig_records import rig_record
from ..scene.skinning import by_name
from ..scene.weight_table import read_weights
from .action_curves import clips_in
from .armature_arrays import bone_names, constraints, read_bones, world_matrix

RIG_VERSION = 1
_INTERFACE_STATE = ("rna_type", "active", "show_expanded", "select", "select_head", "select_tail")


def record_rig(
    rig: Object, target: Object, tables: dict[Object, sparse.csr_array], owns_meshes: bool
) -> None:
    """`tables` has each bound mesh's weights, with a column for each bone."""
    record = rig.lbo_match_rig
    record.version, record.target, record.owns_meshes = RIG_VERSION, target, owns_meshes
    record_joints(rig)
    record.fingerprint = _fingerprint(rig, tables)


def record_joints(rig: Object) -> None:
    """Note the bones for which the weights are made, in the armature's own space."""
    joints = rig.lbo_match_rig.joints
    joints.clear()
    for bone in rig.data.bones:
        joint = joints.add()
        joint.name, joint.head, joint.tail = bone.name, bone.head_local, bone.tail_local
        joint.front = bone.matrix_local.col[2].xyz


def recorded_bones(rig: Object) -> Bones:
    """The rig's bones where `record_joints` found them. One that is new or renamed is as it is."""
    now, to_world = read_bones(rig), world_matrix(rig)
    heads, tails, fronts = now.heads.copy(), now.tails.copy(), now.frames[:, 2].copy()
    for index, name in enumerate(bone_names(rig)):
        if joint := rig.lbo_match_rig.joints.get(name):
            heads[index], tails[index] = moved(np.array([joint.head, joint.tail]), to_world)
            fronts[index] = np.array(joint.front) @ to_world[:3, :3]
    return replace(now, heads=heads, tails=tails, frames=frames_toward(heads, tails, fronts))


def earlier_rigs(target: Object) -> list[Object]:
    armatures = (obj for obj in bpy.data.objects if obj.type == "ARMATURE" and obj.users_collection)
    return [obj for obj in armatures if (record := rig_record(obj)) and record.target == target]


def bound_meshes(rig: Object) -> list[Object]:
    meshes = (obj for obj in bpy.data.objects if obj.type == "MESH" and obj.users_collection)
    return [obj for obj in meshes if rig in rigs(obj)]


def bone_weights(obj: Object, rig: Object) -> sparse.csr_array:
    return read_weights(obj) @ by_name(obj.vertex_groups.keys(), bone_names(rig))


def is_untouched(rig: Object) -> bool:
    """Its bones, pose, actions and weights are as they were made, and nothing else needs it."""
    record, meshes = rig.lbo_match_rig, bound_meshes(rig)
    users = bpy.data.user_map(subset=rig_data(rig), value_types={"OBJECT"}).values()
    strangers = set().union(*users) - {rig, *meshes, record.target}
    if record.version > RIG_VERSION or any(
        getattr(obj, "users_collection", ()) for obj in strangers
    ):
        return False
    return record.fingerprint == _fingerprint(rig, {obj: bone_weights(obj, rig) for obj in meshes})


def rig_data(rig: Object) -> list[ID]:
    """The armature, with the meshes and actions that were made for it."""
    objects = [rig, *(bound_meshes(rig) if rig.lbo_match_rig.owns_meshes else ())]
    return [*objects, *(obj.data for obj in objects), *_actions(rig)]


def _actions(rig: Object) -> list[Action]:
    animation = rig.animation_data
    if animation is None:
        return []
    strips = (strip for track in animation.nla_tracks for strip in track.strips)
    return list(dict.fromkeys(filter(None, [animation.action, *(each.action for each in strips)])))


def _fingerprint(rig: Object, tables: dict[Object, sparse.csr_array]) -> str:
    digest = hashlib.sha256()
    for item in _rig_state(rig):
        digest.update(item.tobytes() if isinstance(item, np.ndarray) else repr(item).encode())
    meshes = sorted(_mesh_digest(obj, table, rig) for obj, table in tables.items())
    return hashlib.sha256(digest.digest() + b"".join(meshes)).hexdigest()


def _rig_state(rig: Object) -> Iterator[Any]:
    """All that the user could have changed, and nothing that playing an action does."""
    animation, actions = rig.animation_data, _actions(rig)
    yield rig.name, rig.data.collections_all.keys(), len(rig.constraints)
    yield [
        (b.name, b.parent and b.parent.name, b.use_deform, b.use_connect) for b in rig.data.bones
    ]
    yield read_array(rig.data.bones, "head_local", np.float32, 3).round(4) + 0
    yield read_array(rig.data.bones, "tail_local", np.float32, 3).round(4) + 0
    yield read_array(rig.data.bones, "matrix_local", np.float32, 16).round(3) + 0
    yield [(bone.rotation_mode, bool(bone.custom_shape)) for bone in rig.pose.bones]
    drivers = {curve.data_path for curve in animation.drivers} if animation else set()
    yield sorted(drivers)
    curves = [curve for each in actions for clip in clips_in(each) for curve in clip.curves]
    moving = drivers | {curve.data_path for curve in curves}
    for _, constraint in constraints(rig):
        yield _settings(constraint, moving)
    for curve in curves:
        yield curve.data_path, curve.array_index, len(curve.modifiers)
        for field in "co", "handle_left", "handle_right":
            yield read_array(curve.keyframe_points, field, np.float32, 2)
    for owner in rig, *rig.pose.bones:
        prefix = "" if owner == rig else f"{owner.path_from_id()}."
        for name in "location", "rotation_quaternion", "rotation_euler", "scale":
            if prefix + name not in moving:
                yield np.array(getattr(owner, name), np.float32)


def _settings(constraint: Any, moving: set[str]) -> list[Any]:
    path, fields = constraint.path_from_id(), _plain_fields(constraint.__class__)
    return [str(getattr(constraint, field)) for field in fields if f"{path}.{field}" not in moving]


@cache
def _plain_fields(kind: Any) -> list[str]:
    return [
        each.identifier
        for each in kind.bl_rna.properties
        if each.type in ("BOOLEAN", "INT", "FLOAT", "ENUM", "STRING")
        and not (each.is_readonly or getattr(each, "is_array", False))
        and each.identifier not in _INTERFACE_STATE
    ]


def _mesh_digest(obj: Object, table: sparse.csr_array, rig: Object) -> bytes:
    table = table.sorted_indices()
    parts = [table.indices.astype(np.int64), table.data.astype(np.float32)]
    digest = hashlib.sha256(b"".join(part.tobytes() for part in parts))
    if rig.lbo_match_rig.owns_meshes:  # They would be deleted with it.
        mesh = obj.data
        keys = mesh.shape_keys.key_blocks.keys() if mesh.shape_keys else []
        slots = [slot.name for slot in obj.material_slots]
        layers = sorted(each.name for each in mesh.attributes if not each.name.startswith("."))
        named = obj.name, keys, slots, layers, obj.modifiers.keys(), obj.vertex_groups.keys()
        digest.update(repr((named, topology_fingerprint(mesh))).encode())
        digest.update(read_positions(mesh).tobytes())
        for layer in mesh.uv_layers:
            digest.update(read_array(layer.uv, "vector", np.float32, 2).tobytes())
    return digest.digest()
