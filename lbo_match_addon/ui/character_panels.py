"""The sub-panels that list a character's meshes, and all that there is to say about a match."""

from bpy.types import Context, Object, UILayout

from ..actions.match_summary import doubts, part_summary, repairs, verdict, why_unusable
from ..scene.choosing import current_objects, matched_targets
from ..scene.hierarchy import Hierarchy, is_group
from ..scene.membership import character_of, meshes_of
from .detail_panels import SubPanel
from .wrapped_text import paragraph


class LBO_MATCH_PT_meshes(SubPanel):
    bl_label = "Meshes"

    @classmethod
    def poll(cls, context: Context) -> bool:
        source, targets = current_objects(context)
        chosen = [obj for obj in (source, *targets) if obj]
        return any(map(is_group, chosen)) or any(map(is_group, map(Hierarchy().root_of, chosen)))

    def draw(self, context: Context) -> None:
        source, targets = current_objects(context)
        for root in filter(None, (source, *targets)):
            column = self.layout.column(align=True)
            column.label(text=root.name, icon="OBJECT_DATA", translate=False)
            if is_group(root):
                _draw_members(column, root)
            elif is_group(whole := Hierarchy().root_of(root)):
                paragraph(column, context, f'Used alone, without the rest of "{whole.name}".')
                if matched_targets(context):
                    paragraph(column, context, "Clear the match to use all of it.")


def _draw_members(layout: UILayout, root: Object) -> None:
    members = character_of(root).members
    for mesh in meshes_of(root):
        row = layout.row()
        row.active = mesh in members
        is_hidden = mesh.lbo_match_use and mesh not in members
        name = f"{mesh.name} (hidden)" if is_hidden else mesh.name
        row.prop(mesh, "lbo_match_use", text=name, translate=False)


class LBO_MATCH_PT_notes(SubPanel):
    bl_label = "Notes"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(matched_targets(context))

    def draw(self, context: Context) -> None:
        targets = matched_targets(context)
        for target in targets:
            record = target.lbo_match
            title, icon, advice = verdict(record)
            if len(targets) > 1:
                self.layout.label(text=f"{target.name}: {title}", icon=icon, translate=False)
            if record.parts:
                paragraph(self.layout, context, f"{part_summary(record)}.")
            notes = list(filter(None, [why_unusable(target), *doubts(record), advice]))
            for note in notes or ["There is nothing to check."]:
                paragraph(self.layout, context, note)
            if routine := repairs(record):
                box = self.layout.box()
                box.label(text="Routine Repairs")
                for note in routine:
                    paragraph(box, context, note)
