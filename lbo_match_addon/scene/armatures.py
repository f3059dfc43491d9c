"""Which armatures move a character."""

from bpy.types import Object

from .character import Character
from .hierarchy import ancestors, rigs
from .rig_records import rig_record


def moving_armatures(character: Character) -> list[Object]:
    """Those that deform or carry its meshes, the largest mesh's first."""
    found: list[Object] = []
    for member in character.members:
        riders = (obj for obj in (member, *ancestors(member)) if obj.parent_type == "BONE")
        found += rigs(member) or [obj.parent for obj in riders if obj.parent]
    return [rig for rig in dict.fromkeys(found) if rig.type == "ARMATURE" and rig.users_collection]


def armature_of(character: Character) -> Object | None:
    armatures = [rig for rig in moving_armatures(character) if rig.data.bones]
    return character.root if character.root in armatures else next(iter(armatures), None)


def fitted_rig(obj: Object | None) -> Object | None:
    """The armature from Rig Target that `obj` is, or that deforms it."""
    return next(filter(rig_record, (obj, *rigs(obj))), None) if obj else None
