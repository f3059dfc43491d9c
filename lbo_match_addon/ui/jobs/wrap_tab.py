"""Fit the source's topology to the target, bake its textures, or refit its clothes."""

from bpy.types import Context, UILayout

from ...scene.choosing import body_to_dress
from ..match_steps import drew_steps_to_match
from ..selection import Selection
from ..widgets import draw_properties, next_step, paragraph


def draw(layout: UILayout, context: Context, selection: Selection) -> None:
    """Once garments are selected, the match that they are to follow is not."""
    body = body_to_dress(context)
    if body and selection.lone and not selection.source:
        next_step(layout).operator("lbo_match.refit", icon="MOD_CLOTH")
        paragraph(layout, context, f'For "{body.name}". Or Shift-click a source for this one.')
        return
    if not drew_steps_to_match(layout, context, selection):
        next_step(layout).operator("lbo_match.fit", icon="MOD_SHRINKWRAP").result = "OBJECT"
        as_key = layout.operator("lbo_match.fit", text="Fit as Shape Key", icon="SHAPEKEY_DATA")
        as_key.result = "SHAPE_KEY"
        layout.separator()
        layout.operator("lbo_match.bake", text="Bake Textures", icon="RENDER_STILL")
        draw_properties(layout, context.scene.lbo_match_bake, "size", "unwrap")
    if body:
        layout.separator()
        layout.operator("lbo_match.refit", icon="MOD_CLOTH")


def draw_sections(layout: UILayout, context: Context, selection: Selection) -> None:
    """None: Fit's options are in Adjust Last Operation, where their effect shows at once."""
