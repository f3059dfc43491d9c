"""Which of the file's actions are an armature's."""

from collections.abc import Iterable, Sequence

import bpy
from bpy.types import Action, Object

from ..scene.transaction import remaining
from .action_curves import HAS_SLOTS, Clip, clip_of, clips_in
from .armature_arrays import constraints


def source_clips(
    source: Object,
    rivals: Sequence[Object],
    among: Iterable[Action] | None = None,
    *,
    is_strict: bool = False,
) -> list[Clip]:
    """What the armature plays or has in its NLA, then spare actions that fit its bones.

    A spare one is from `among`, by default the whole file, and suits none of the `rivals` better.
    If it `is_strict`, it suits all of them less.
    """
    taken = {clip for obj in bpy.data.objects if obj != source for clip in _played(obj)}
    taken |= {
        Clip(constraint.action, constraint.action_slot_handle if HAS_SLOTS else 0)
        for _, constraint in constraints(source)
        if constraint.type == "ACTION"
    }
    actions = remaining(bpy.data.actions if among is None else among)
    originals = (action for action in actions if not action.lbo_match_retargeted)
    spare = [clip for each in originals for clip in clips_in(each) if clip not in taken]
    paths = {rig: {bone.path_from_id() for bone in rig.pose.bones} for rig in (source, *rivals)}

    def is_own(clip: Clip) -> bool:
        owners = {curve.data_path.rpartition(".")[0] for curve in clip.curves}
        named = {owner for owner in owners if owner.startswith("pose.bones")}
        claims = {rig: (len(named & paths[rig]), _is_named_for(clip, rig)) for rig in paths}
        best = [rig for rig, claim in claims.items() if claim == max(claims.values())]
        is_best = among is not None or (source in best and not (is_strict and best[1:]))
        return is_best and 2 * claims[source][0] > len(named)

    return list(dict.fromkeys([*_played(source), *filter(is_own, spare)]))


def _is_named_for(clip: Clip, rig: Object) -> bool:
    """Importers put the armature's name on the slot, or at one end of the action's."""
    name = clip.action.name
    is_in_name = name.startswith(f"{rig.name}|") or name.endswith(f"_{rig.name}")
    return is_in_name or bool(clip.slot and clip.slot.name_display == rig.name)


def _played(obj: Object) -> list[Clip]:
    animation = obj.animation_data
    tracks = animation.nla_tracks if animation else ()
    strips = [strip for track in tracks for strip in track.strips]
    return list(filter(None, map(clip_of, [animation, *strips])))
