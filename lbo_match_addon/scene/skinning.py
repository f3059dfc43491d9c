"""How bones move a character's meshes."""

from collections import defaultdict

import numpy as np
from bpy.types import Object
from scipy import sparse

from .character import Character
from .hierarchy import ancestors, rigs
from .weight_table import read_weights


def deform_bones(character: Character) -> set[str]:
    """The bones that deform or carry any of its meshes."""
    armatures = {rig for member in character.members for rig in rigs(member)}
    deforming = {bone.name for rig in armatures for bone in rig.data.bones if bone.use_deform}
    return deforming | set(carrying_bones(character).values())


def group_names(character: Character) -> list[str]:
    """The groups of all members, and the bones that carry a member whole."""
    names = (group.name for member in character.members for group in member.vertex_groups)
    return list(dict.fromkeys([*names, *carrying_bones(character).values()]))


def ungrouped_members(character: Character) -> list[Object]:
    carried = carrying_bones(character)
    return [each for each in character.members if not each.vertex_groups and each not in carried]


def read_character_weights(character: Character, names: list[str]) -> sparse.csr_array:
    """(n, len(names)) weights. A hat that is parented to a bone has weight 1 in that bone."""
    tables, carried = [], carrying_bones(character)
    for member in character.members:
        table = read_weights(member) @ by_name(member.vertex_groups.keys(), names)
        if member in carried:
            whole = sparse.csr_array(np.ones((table.shape[0], 1)))
            table = table.maximum(whole @ by_name([carried[member]], names))
        tables.append(table)
    return sparse.vstack(tables, format="csr")


def by_name(old: list[str], new: list[str]) -> sparse.csr_array:
    """Takes the columns of a table from the `old` names to the `new`, and drops the others."""
    rows = defaultdict(list)
    for row, name in enumerate(old):
        rows[name].append(row)
    entries = [(row, column) for column, name in enumerate(new) for row in rows[name]]
    places = np.array(entries, np.intc).reshape(-1, 2).T
    return sparse.csr_array((np.ones(len(entries)), tuple(places)), (len(old), len(new)))


def carrying_bones(character: Character) -> dict[Object, str]:
    """For each member that rides on a bone, the nearest deforming bone at or above that one."""
    carried = {}
    for member in () if character.is_one_mesh else character.members:
        riders = (obj for obj in (member, *ancestors(member)) if obj.parent_type == "BONE")
        rider = None if rigs(member) else next(riders, None)
        if rider and rider.parent and (bone := rider.parent.data.bones.get(rider.parent_bone)):
            chain = bone, *bone.parent_recursive
            carried[member] = next((each for each in chain if each.use_deform), bone).name
    return carried
