"""The fingerprint of a rig record of version 1. It covers the commonest edits, and no others."""

import hashlib
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from bpy.types import Object
from scipy import sparse

from ..scene.buffers import read_array
from ..scene.mesh_arrays import read_positions, topology_fingerprint
from .action_curves import actions_of, clips_in
from .armature_arrays import constraints

_INTERFACE_STATE = ("rna_type", "active", "show_expanded", "select", "select_head", "select_tail")


def fingerprint(rig: Object, tables: dict[Object, sparse.csr_array]) -> str:
    digest = hashlib.sha256()
    for item in _rig_state(rig):
        digest.update(item.tobytes() if isinstance(item, np.ndarray) else repr(item).encode())
    meshes = sorted(_mesh_digest(obj, table, rig) for obj, table in tables.items())
    return hashlib.sha256(digest.digest() + b"".join(meshes)).hexdigest()


def _rig_state(rig: Object) -> Iterator[Any]:
    animation, actions = rig.animation_data, actions_of(rig)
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
