"""The source and the target, and the meshes of each."""

from bpy.types import Context, Object, UILayout

from ..scene.hierarchy import Hierarchy, is_group
from ..scene.membership import character_of, meshes_of
from .selection import Selection
from .widgets import paragraph, section


def draw_pickers(layout: UILayout, context: Context, selection: Selection) -> None:
    """An empty picker shows, dimmed, what the selection supplies."""
    settings, column = context.scene.lbo_match, layout.column()
    for side, roots in ("source", [selection.source]), ("target", selection.targets):
        split = column.split(factor=0.24, align=True)
        split.label(text=side.title())
        split.prop(settings, side, text="", placeholder=_describe(roots), translate=False)


def draw_meshes(layout: UILayout, context: Context, selection: Selection) -> None:
    roots, root_of = list(filter(None, (selection.source, *selection.targets))), Hierarchy().root_of
    has_parts = any(is_group(root) or is_group(root_of(root)) for root in roots)
    if not (has_parts and (body := section(layout, "Meshes"))):
        return
    column = body.column(align=True)
    for side in "source", "target":
        column.prop(context.scene.lbo_match, f"whole_{side}", text=f"Whole {side.title()}")
    for root in roots:
        column = body.column(align=True)
        column.label(text=root.name, icon="OBJECT_DATA", translate=False)
        if is_group(root):
            _draw_members(column, root)
        elif is_group(whole := root_of(root)):
            paragraph(column, context, f'Used alone, without the rest of "{whole.name}".')
            if selection.matched:
                paragraph(column, context, "Clear the match to use all of it.")


def _describe(roots: list[Object | None]) -> str:
    if len(roots) > 1:
        return f"{len(roots)} objects"
    if not any(roots):
        return "None"
    count = len(character_of(roots[0]).members) if is_group(roots[0]) else 1
    return roots[0].name if count == 1 else f"{roots[0].name} ({count})"


def _draw_members(layout: UILayout, root: Object) -> None:
    members = character_of(root).members
    for mesh in meshes_of(root):
        row = layout.row()
        row.active = mesh in members
        is_hidden = mesh.lbo_match_use and mesh not in members
        name = f"{mesh.name} (hidden)" if is_hidden else mesh.name
        row.prop(mesh, "lbo_match_use", text=name, translate=False)
