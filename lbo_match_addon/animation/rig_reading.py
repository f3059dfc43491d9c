"""An armature and its meshes as the core's `Rig`, and poses in Blender's own terms."""

from typing import Any

import numpy as np
from bpy.types import Object
from scipy import sparse

from ...core.animation.rig import Pose, Rig
from ...core.arrays import Floats, length
from ...core.rigging.binding import unit_rows
from ...core.rigging.body_tree import Skin
from ..rigging.armature_arrays import bone_names, constraints, read_bones, world_matrix
from ..rigging.rig_inputs import rest_positions
from ..rigging.stand_in_bones import stood_for
from ..rigging.transform_channels import CHANNELS
from ..rigging.whole_bodies import whole_weights
from ..scene.armatures import moving_armatures
from ..scene.character import Character
from ..scene.drivers import drivers_of
from ..scene.hierarchy import rigs
from ..scene.membership import character_of
from ..transfer.rest_geometry import read_polygons


def bound_character(rig: Object) -> Character:
    """The meshes in use that it deforms or carries. There may be none."""
    members = character_of(rig).members
    return Character(rig, tuple(m for m in members if rig in moving_armatures(Character(m, (m,)))))


def read_rig(rig: Object, *, with_skin: bool = True) -> Rig:
    bones, names = rig.data.bones, bone_names(rig)
    deforms, is_connected = np.array(
        [(b.use_deform, b.use_connect and bool(b.parent)) for b in bones]
    ).T
    skin = _skin(bound_character(rig), names, deforms.tolist()) if with_skin else None
    return Rig(read_bones(rig), tuple(names), deforms, is_connected, skin)


def pose_bones(rig: Object) -> list[Any]:
    """In the order of the core's `Rig`."""
    by_name = dict(rig.pose.bones.items())
    return [by_name[name] for name in bone_names(rig)]


def is_free(rig: Object) -> bool:
    """Its bones' channels and their hierarchy alone decide its pose."""
    paths = (curve.data_path for curve in drivers_of(rig))
    is_driven = any(path.startswith("pose.") and path.endswith(CHANNELS) for path in paths)
    inherits = (bone.use_inherit_rotation and bone.use_local_location for bone in rig.data.bones)
    return all(inherits) and not is_driven and not any(each.enabled for _, each in constraints(rig))


def unit_of(rig: Object) -> float:
    """The length in the world of one of its own. The core's poses are in the world's."""
    return float(length(world_matrix(rig)[0, :3]))


def location_axes(rig: Object) -> Floats:
    """(b, 3, 3) from a location in the core to the channel's, which may be on its parent's axes."""
    axes = [np.eye(3) if b.use_local_location else np.array(b.matrix).T for b in rig.data.bones]
    return np.array(axes) / unit_of(rig)


def in_channels(pose: Pose, axes: Floats) -> Pose:
    return pose._replace(locations=np.einsum("fbi,bij->fbj", pose.locations, axes))


def _skin(character: Character, names: list[str], deforms: list[bool]) -> Skin | None:
    deformed = Character(character.root, tuple(filter(rigs, character.members)))
    if 2 * deformed.vertex_count > character.vertex_count:  # The others are props, and no limbs.
        character = deformed
    if not character.members:
        return None
    points = np.vstack([rest_positions(member, character.root) for member in character.members])
    mesh = read_polygons(character, points)
    groups = [name if is_so else "" for name, is_so in zip(names, deforms, strict=True)]
    mesh, weights = whole_weights(character, mesh, groups)
    to_bones = sparse.eye_array(len(names), format="csr")[stood_for(character.root)]
    skin = Skin.of(mesh.vertices, mesh.triangles, unit_rows(weights @ to_bones))
    return skin if (skin.areas @ skin.weights).any() else None
