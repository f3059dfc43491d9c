"""Rig a character, alone or from a rigged source, give it clips, and export it."""

from typing import Any

from bpy.types import Context, Object, UILayout

from ...scene.armatures import armature_for, fitted_rig
from ...scene.records import LOW_CONFIDENCE
from ...scene.rig_reviews import review_title, rig_review
from ..bone_pair_list import draw_bone_pairs
from ..clips import draw_clip_options, draw_clips
from ..match_steps import draw_welcome, drew_progress, drew_steps_to_match
from ..selection import Selection
from ..widgets import draw_properties, next_step, paragraph, section

BINDING_OPTIONS = "fingers", "chains", "replace", "limit"


def draw(layout: UILayout, context: Context, selection: Selection) -> None:
    if drew_progress(layout):
        return
    model, rig = _rigs(selection)
    if context.mode == "EDIT_ARMATURE" and fitted_rig(context.active_object):
        next_step(layout).operator("lbo_match.update_weights", icon="MOD_VERTEX_WEIGHT")
        paragraph(layout, context, "Move the joints first.")
    elif rig:
        is_marking = _draw_review(layout, context, rig)
        draw_clips(layout, context, rig, has_next_step=not is_marking)
    elif model:
        if not drew_steps_to_match(layout, context, selection):
            _draw_rig_target(layout, next_step(layout), context)
    elif selection.lone:
        _draw_auto_rig(layout, next_step(layout), context)
        if selection.source:
            paragraph(layout, context, f'For "{selection.lone.name}". The source has no rig.')
        layout.operator_menu_enum("lbo_match.add_template", "kind", icon="ADD")
    else:
        draw_welcome(layout, context)
        layout.operator_menu_enum("lbo_match.add_template", "kind", icon="ADD")


def draw_sections(layout: UILayout, context: Context, selection: Selection) -> None:
    model, rig = _rigs(selection)
    if rig:
        draw_bone_pairs(layout, context, rig)
        draw_clip_options(layout, context)
    if (model or selection.lone) and (
        body := section(layout, "Rig Again" if rig else "Rig Options")
    ):
        if rig:
            _draw_again(body, context, selection, has_model=bool(model))
        if model:
            row = body.split(factor=0.35, align=True)
            row.label(text="Rest Pose")
            row.row().prop(context.scene.lbo_match_rigging, "rest", expand=True)
        settings = context.scene.lbo_match_rigging if model else context.scene.lbo_match_auto_rig
        draw_properties(body, settings, *BINDING_OPTIONS)
    if selection.lone and (body := section(layout, "Face Shapes")):
        body.label(text=selection.lone.name, icon="OBJECT_DATA", translate=False)
        body.operator("lbo_match.add_face_shapes", icon="SHAPEKEY_DATA")
        draw_properties(body, context.scene.lbo_match_face, "strength", "replace")


def _rigs(selection: Selection) -> tuple[Object | None, Object | None]:
    """The source's armature, and the one that the character to be rigged has already."""
    model = armature_for(selection.source) if selection.is_pair else None
    own = armature_for(selection.targets[0] if model else selection.lone)
    return model, None if own == model else own


def _draw_rig_target(layout: UILayout, button: UILayout, context: Context) -> None:
    button.operator("lbo_match.rig", icon="ARMATURE_DATA")
    layout.prop(context.scene.lbo_match_rigging, "actions")


def _draw_auto_rig(layout: UILayout, button: UILayout, context: Context) -> None:
    button.operator("lbo_match.auto_rig", icon="ARMATURE_DATA")
    row = layout.split(factor=0.35, align=True)
    row.label(text="Body Plan")
    row.prop(context.scene.lbo_match_auto_rig, "kind", text="")


def _draw_again(layout: UILayout, context: Context, selection: Selection, has_model: bool) -> None:
    if fitted_rig(context.active_object):
        layout.operator("lbo_match.update_weights", icon="MOD_VERTEX_WEIGHT")
    if not has_model:
        _draw_auto_rig(layout, layout.row(), context)
    elif selection.matched:
        _draw_rig_target(layout, layout.row(), context)
    else:
        layout.operator("lbo_match.match", icon="PLAY")


def _draw_review(layout: UILayout, context: Context, rig: Object) -> bool:
    """Returns whether the markers are shown."""
    if not (review := rig_review(rig)):
        return False
    box, title = layout.box(), review_title(review)
    icon: Any = "ERROR" if review.confidence < LOW_CONFIDENCE else "CHECKMARK"
    box.label(text=f"{review.kind.title()}: {title}" if review.kind else title, icon=icon)
    for sentence in review.advice:
        paragraph(box, context, sentence.name)
    if not review.kind:
        return False
    row = box.row(align=True)
    row.prop(review, "show_markers", toggle=True, icon="EMPTY_AXIS")
    if review.show_markers:
        row.prop(review, "mirror", toggle=True, icon="MOD_MIRROR")
        paragraph(box, context, "Drag each onto its joint. Leave aside one for a missing limb.")
        next_step(box).operator("lbo_match.auto_rig", text="Rig from Markers").markers = True
    return bool(review.show_markers)
