"""Retarget, Add Clips and Export Character."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, StringProperty
from bpy.types import Context, Event, OperatorFileListElement

from ..scene.armatures import chosen_armatures, target_armature
from ..scene.clip_records import shown_pairs
from ..settings.clip_settings import RetargetProperties
from ..user_error import UserError
from .operator_bases import PATH_OPTIONS, InObjectMode, PanelOptions, TargetName
from .stepping_operator import SteppingOperator, Steps

if TYPE_CHECKING:
    from ..actions.retarget_clips import Steps as CopyingSteps

HIDDEN = {"SKIP_SAVE", "HIDDEN"}


class Retargeting(InObjectMode, RetargetProperties, PanelOptions, SteppingOperator, TargetName):
    panel_settings, option_names = "lbo_match_clips", ("in_place",)

    def copying(self, steps: "CopyingSteps", target: str) -> Steps:
        result = yield from steps
        count = len(result.actions)
        summary = f'Gave "{target}" {count} action{"s" * (count > 1)}'
        self.report({"INFO"}, summary)
        for warning in result.warnings:
            self.report({"WARNING"}, f"{summary}. {warning}")


class LBO_MATCH_OT_retarget(Retargeting):
    """Give a rigged target the actions of another armature, whatever its bones are called. The \
target's bones, weights and meshes stay as they are"""

    bl_idname = "lbo_match.retarget"
    bl_label = "Retarget"

    source: StringProperty(
        name="Source",
        description="Name of the animated armature, or of one of its meshes. If left out, as in "
        "the panel",
        options=HIDDEN,
    )
    filepath: StringProperty(
        name="File or Folder",
        description="FBX, BVH or glTF clips to take instead of a source's",
        subtype="FILE_PATH",
        options=HIDDEN | PATH_OPTIONS,
    )
    again: BoolProperty(
        name="Again",
        description="Take the source or the files for which the bone pairs are shown",
        options=HIDDEN,
    )

    @classmethod
    def description(cls, context: Context, properties: Any) -> str:
        return "Make the actions again, with these bone pairs" if properties.again else ""

    def steps(self, context: Context) -> Steps:
        from ..actions.retarget_clips import add_clip_files, retarget

        name, files = self.source, [self.filepath] if self.filepath else []
        if self.again:
            if not (shown := shown_pairs(target_armature(context, self.target))):
                raise UserError("There are no bone pairs yet. Press Retarget or Add Clips first")
            name, files = shown.source, shown.files.keys()
        if files:
            target = target_armature(context, self.target)
            paths = [Path(bpy.path.abspath(each)) for each in files]
            steps = add_clip_files(paths, target, in_place=self.in_place)
        else:
            own = target_armature(context, self.target).name if self.again else self.target
            source, target = chosen_armatures(context, name, own)
            steps = retarget(source, target, in_place=self.in_place)
        yield from self.copying(steps, target.name)


class LBO_MATCH_OT_add_clips(Retargeting):
    """Give a rigged target the clips of FBX, BVH and glTF files. Choose no file to take all in \
the folder"""

    bl_idname = "lbo_match.add_clips"
    bl_label = "Add Clips"

    directory: StringProperty(
        name="Folder",
        description="Where they are",
        subtype="DIR_PATH",
        options=HIDDEN | PATH_OPTIONS,
    )
    files: CollectionProperty(
        name="Files",
        description="Which of them. If none, all",
        type=OperatorFileListElement,
        options=HIDDEN,
    )
    filter_glob: StringProperty(default="*.fbx;*.bvh;*.glb;*.gltf", options={"HIDDEN"})

    def invoke(self, context: Context, event: Event) -> set[Any]:
        self.take_options(context)
        return browse(self, context, is_given=bool(self.directory))

    def steps(self, context: Context) -> Steps:
        from ..actions.retarget_clips import add_clip_files

        if not self.directory:
            raise UserError("Choose a folder of clips, or files in one")
        target, folder = (
            target_armature(context, self.target),
            Path(bpy.path.abspath(self.directory)),
        )
        paths = [folder / each.name for each in self.files if each.name] or [folder]
        yield from self.copying(add_clip_files(paths, target, in_place=self.in_place), target.name)


class LBO_MATCH_OT_export_character(InObjectMode, SteppingOperator, TargetName):
    """Write one character with its own clips, textures and shape keys as a .glb or .fbx file"""

    bl_idname = "lbo_match.export_character"
    bl_label = "Export Character"
    bl_options = set()  # It changes nothing that could be undone.

    filepath: StringProperty(
        name="File",
        description="The .glb or .fbx to write",
        subtype="FILE_PATH",
        options={"SKIP_SAVE"} | PATH_OPTIONS,
    )
    filter_glob: StringProperty(default="*.glb;*.fbx", options={"HIDDEN"})
    check_existing: BoolProperty(default=True, options={"HIDDEN"})
    format: EnumProperty(
        name="Format",
        description="The kind of file. A script tells it by the end of the file's name",
        items=(
            ("GLB", "glTF (.glb)", "For Godot, three.js and the web"),
            ("FBX", "FBX", "For Unity and Unreal"),
        ),
    )
    deform_only: BoolProperty(
        name="Deform Bones Only",
        description="Leave out controls and helpers, and join the other bones as the body does",
    )
    bake: BoolProperty(
        name="Bake Constraints",
        description="Write what constraints and drivers do to the bones, and not only their keys",
        default=True,
    )

    def invoke(self, context: Context, event: Event) -> set[Any]:
        is_given = bool(self.filepath)
        if not is_given:
            try:
                name = bpy.path.clean_name(
                    target_armature(context, self.target).name.removesuffix(" Rig")
                )
            except UserError as error:
                return self.refuse(error)
            self.filepath = str(Path(bpy.data.filepath).parent / f"{name}.{self.format.lower()}")
        return browse(self, context, is_given=is_given)

    def check(self, context: Context) -> bool:
        """The file browser calls this, to keep the name's end and the format alike."""
        path, before = Path(self.filepath), self.filepath
        if path.name:
            stem = path.stem if path.suffix.lower() in (".glb", ".fbx") else path.name
            self.filepath = str(path.with_name(f"{stem}.{self.format.lower()}"))
        return self.filepath != before

    def steps(self, context: Context) -> Steps:
        from ..actions.export_character import ExportOptions, export_character
        from ..animation.rig_reading import bound_character
        from ..exporting.takes import find_takes, own_clips

        character = bound_character(target_armature(context, self.target))
        takes, path = (
            find_takes(character, own_clips(character)),
            Path(bpy.path.abspath(self.filepath)),
        )
        options = ExportOptions(self.deform_only, self.bake)
        warnings = yield from export_character(character, takes, path, options)
        self.report(
            {"INFO"}, f'Wrote "{path.name}" with {len(takes)} clip{"s" * (len(takes) != 1)}'
        )
        for warning in warnings:
            self.report({"WARNING"}, warning)


def browse(operator: Any, context: Context, *, is_given: bool) -> set[Any]:
    """The target is settled first, since the file browser has a context of its own."""
    if is_given or bpy.app.background:
        return operator.execute(context)
    try:
        operator.target = target_armature(context, operator.target).name
    except UserError as error:
        return operator.refuse(error)
    context.window_manager.fileselect_add(operator)
    return {"RUNNING_MODAL"}
