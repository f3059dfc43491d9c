"""Update Weights: after joints were moved in Edit Mode, the weights slide along with them."""

from dataclasses import replace

import numpy as np
from bpy.types import Object
from scipy import sparse

from ...core.rigging.weight_shift import follow_joints
from ..rigging.armature_arrays import bone_names, read_bones, world_matrix
from ..rigging.constraint_refit import refit_constraints
from ..rigging.mesh_binding import check_groups, without_armatures, write_groups
from ..rigging.rig_history import bone_weights, bound_meshes, record_joints, recorded_bones
from ..rigging.stand_in_bones import stood_for
from ..scene.character import Character
from ..scene.evaluated_shape import read_mesh
from ..scene.safe_writing import check_writable
from ..scene.transaction import transaction
from ..transfer.rest_geometry import read_polygons
from ..user_error import UserError


@transaction()
def update_weights(rig: Object) -> int:
    """Returns how many bones had moved. Weights that the user has painted slide with the rest."""
    before, after, names = recorded_bones(rig), read_bones(rig), bone_names(rig)
    travel = np.abs(np.hstack([after.heads - before.heads, after.tails - before.tails]))
    moved_count = int((travel.max(axis=1) > after.tolerance).sum())
    meshes = [obj for obj in bound_meshes(rig) if obj.data.polygons]
    if not meshes:
        raise UserError(f'"{rig.name}" deforms no mesh. Use Rig Target first')
    if not moved_count:
        return 0
    table = sparse.vstack([bone_weights(obj, rig) for obj in meshes], format="csr")
    used = np.flatnonzero(table.sum(axis=0))
    groups = [names[bone] for bone in used]
    check_writable(meshes)
    for obj in meshes:
        check_groups(obj, groups)

    character = Character(rig, tuple(meshes))
    with without_armatures(meshes):
        shape = read_polygons(character, np.vstack([read_mesh(obj).vertices for obj in meshes]))
    real = stood_for(rig)
    start, end = (replace(b, heads=b.heads[real], tails=b.tails[real]) for b in (before, after))
    table = follow_joints(shape, table, start, end, int(np.diff(table.indptr).max()))
    for obj, span in character.spans().items():
        write_groups(obj, groups, table[span][:, used], set())
    refit_constraints(rig, names, before, after, world_matrix(rig))
    record_joints(rig)
    return moved_count
