"""Which armatures move a character."""

from bpy.types import Context, Object

from ..user_error import UserError
from .character import Character
from .choosing import find_object
from .hierarchy import ancestors, is_matchable, rigs
from .membership import character_of
from .rig_records import rig_record
from .rig_reviews import rig_review

MOST_SELECTED = 200  # The sidebar asks about each whenever it is drawn.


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


def armature_for(obj: Object | None) -> Object | None:
    """The armature that it is, or that moves it or its meshes."""
    if obj is None or obj.type == "ARMATURE" or not is_matchable(obj):
        return obj if obj and obj.type == "ARMATURE" else None
    below = (each for each in obj.children_recursive if each.type == "ARMATURE")
    return armature_of(character_of(obj)) or next(below, None)


def target_armature(context: Context, name: str = "") -> Object:
    """For work on a rigged character: as named, else the selected one that is not the source."""
    if name:
        return _named_armature(name)
    picked, selected = context.scene.lbo_match_clips.source, _selected_armatures(context)
    selected.sort(key=lambda each: each == picked)
    found = selected[0] if selected else armature_for(context.scene.lbo_match.target)
    if found is None:
        raise UserError("Select a rigged character. Auto Rig makes one of a bare mesh")
    return found


def chosen_armatures(context: Context, source: str = "", target: str = "") -> tuple[Object, Object]:
    """The source and the target: as named, else as picked, else the active one and the other."""
    picked = _named_armature(source) if source else context.scene.lbo_match_clips.source
    others = [each for each in _selected_armatures(context) if each != picked]
    own = others[0] if others and not target else target_armature(context, target)
    found = (
        picked
        if picked and picked.users_collection
        else next((each for each in others[::-1] if each != own), None)
    )
    if found is None or (found == own and not source):
        raise UserError("To retarget, Shift-click an animated armature, or pick one")
    return found, own


def _named_armature(name: str) -> Object:
    if (rig := armature_for(find_object(name))) is None:
        raise UserError(f'"{name}" has no armature. Choose a rigged character, or press Auto Rig')
    return rig


def _selected_armatures(context: Context) -> list[Object]:
    """That of the active object last."""
    objects = context.view_layer.objects
    selected = sorted(objects.selected, key=lambda obj: obj != objects.active)
    return list(dict.fromkeys(filter(None, map(armature_for, selected[:MOST_SELECTED]))))[::-1]


def marked_rig(context: Context) -> Object | None:
    """The chosen rig, while its markers are shown."""
    rig = chosen_rig(context) if context.mode == "OBJECT" else None
    return rig if (review := rig_review(rig)) and review.show_markers else None
