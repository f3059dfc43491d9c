"""What a rig was when it was made, so that one on which the user has worked is never discarded."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from enum import Enum, auto
from typing import Any

import bpy
import numpy as np
from bpy.types import ID, Collection, Object, Scene
from scipy import sparse

from ...core.rigging.bones import Bones, frames_toward, moved
from ..scene.data_blocks import linked_objects, users_of
from ..scene.data_state import Animated, animated_fields, facts, state_digest
from ..scene.drivers import drivers_of
from ..scene.hierarchy import rigs
from ..scene.rig_records import rig_record
from ..scene.skinning import by_name
from ..scene.transaction import guard_record, remaining
from ..scene.weight_table import read_weights
from . import rig_version_1
from .action_curves import actions_of, clips_in
from .armature_arrays import bone_names, read_bones, world_matrix
from .mesh_binding import armature_modifiers

RIG_VERSION = 2

Tables = dict[Object, sparse.csr_array]  # Each bound mesh's weights, with a column for each bone.


class Condition(Enum):
    UNTOUCHED = auto()
    SEEMS_UNTOUCHED = auto()  # By a record that does not cover everything.
    EDITED = auto()
    UNKNOWN = auto()  # Another version of Blender or of the add-on made the record.


def record_rig(rig: Object, target: Object, tables: Tables, owns_meshes: bool) -> None:
    record = rig.lbo_match_rig
    record.version, record.target, record.owns_meshes = RIG_VERSION, target, owns_meshes
    record_joints(rig)
    record.fingerprint = _fingerprint(rig, tables)


def record_joints(rig: Object) -> None:
    """Note the bones for which the weights are made, in the armature's own space."""
    guard_record(rig, "lbo_match_rig")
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
    joints = dict(rig.lbo_match_rig.joints.items())
    for index, name in enumerate(bone_names(rig)):
        if joint := joints.get(name):
            heads[index], tails[index] = moved(np.array([joint.head, joint.tail]), to_world)
            fronts[index] = np.array(joint.front) @ to_world[:3, :3]
    return replace(now, heads=heads, tails=tails, frames=frames_toward(heads, tails, fronts))


def earlier_rigs(target: Object) -> list[Object]:
    linked = linked_objects()
    armatures = (obj for obj in bpy.data.objects if obj.type == "ARMATURE" and obj in linked)
    return [obj for obj in armatures if (record := rig_record(obj)) and record.target == target]


def bound_meshes(rig: Object) -> list[Object]:
    linked = linked_objects()
    meshes = (obj for obj in bpy.data.objects if obj.type == "MESH" and obj in linked)
    return [obj for obj in meshes if rig in rigs(obj)]


def bone_weights(obj: Object, rig: Object) -> sparse.csr_array:
    return read_weights(obj) @ by_name(obj.vertex_groups.keys(), bone_names(rig))


def condition_of(rig: Object) -> Condition:
    record = rig.lbo_match_rig
    tables = {obj: bone_weights(obj, rig) for obj in bound_meshes(rig)}
    if record.version == 1:
        is_same = record.fingerprint == rig_version_1.fingerprint(rig, tables)
        return Condition.SEEMS_UNTOUCHED if is_same else Condition.EDITED
    if record.version > RIG_VERSION or not record.fingerprint.startswith(_blender_series()):
        return Condition.UNKNOWN
    is_same = record.fingerprint == _fingerprint(rig, tables)
    return Condition.UNTOUCHED if is_same else Condition.EDITED


def rig_data(rig: Object) -> list[ID]:
    """The armature, with the meshes and actions that were made for it."""
    objects = [rig, *(bound_meshes(rig) if rig.lbo_match_rig.owns_meshes else ())]
    return [*objects, *(obj.data for obj in objects), *actions_of(rig)]


def _blender_series() -> str:
    """Each has other properties, and so gives other fingerprints."""
    return "{}.{}-".format(*bpy.app.version)


def _fingerprint(rig: Object, tables: Tables) -> str:
    """Of all that would go with the rig, all that depends on it, and the binding."""
    blocks = rig_data(rig)
    blocks += filter(None, [getattr(block, "shape_keys", None) for block in blocks])
    animated: Animated = {}
    for block in blocks:
        animated |= animated_fields(block, _curves(block))
    digest = hashlib.sha256(state_digest(blocks, animated))
    digest.update(repr(sorted(_dependents(blocks))).encode())
    if rig.lbo_match_rig.owns_meshes:  # All of their groups would go.
        tables = {obj: read_weights(obj) for obj in tables}
    digest.update(b"".join(sorted(_binding_digest(*each) for each in tables.items())))
    return _blender_series() + digest.hexdigest()


def _curves(block: ID) -> list[bpy.types.FCurve]:
    clips = (clip for action in actions_of(block) for clip in clips_in(action))
    return [*drivers_of(block), *(c for each in clips for c in each.curves)]


def _dependents(blocks: list[ID]) -> Iterator[tuple[str, str]]:
    """Each other block that refers to one of these, and each place in it that does."""
    own = set(blocks)
    parts: tuple[Any, ...]
    for user in remaining(set().union(*users_of(blocks).values()) - own):
        if isinstance(user, Scene):  # It holds any object, but may also animate by one.
            parts = user.animation_data, getattr(user, "node_tree", None), *user.keying_sets
        elif isinstance(user, Collection):
            parts = ()
        else:
            parts = (user,)
            yield type(user).__name__, ""
        for kind, field, value in facts(filter(None, parts), {}):
            if isinstance(value, ID) and value in own:
                yield kind, field


def _binding_digest(obj: Object, table: sparse.csr_array) -> bytes:
    table = table.sorted_indices()
    parts = table.indptr.astype(np.int64), table.indices.astype(np.int64), table.data.astype("f4")
    modifiers = state_digest(armature_modifiers(obj), {})
    return hashlib.sha256(modifiers + b"".join(part.tobytes() for part in parts)).digest()
