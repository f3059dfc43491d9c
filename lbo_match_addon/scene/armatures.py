"""Which armatures move a character."""

from bpy.types import Context, Object

from .character import Character
from .hierarchy import ancestors, rigs
from .rig_records import rig_record
from .rig_reviews import rig_review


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
    """The armature of ours that `obj` is, or that deforms it."""
    return next(filter(rig_record, (obj, *rigs(obj))), None) if obj else None


def chosen_rig(context: Context) -> Object | None:
    """Ours, for the character that is picked as the target, or else for the active object."""
    obj = context.scene.lbo_match.target or context.view_layer.objects.active
    if obj and obj.type == "EMPTY":
        return next(filter(rig_record, obj.children), None)
    return fitted_rig(obj)


def marked_rig(context: Context) -> Object | None:
    """The chosen rig, while its markers are shown."""
    rig = chosen_rig(context) if context.mode == "OBJECT" else None
    return rig if (review := rig_review(rig)) and review.show_markers else None
