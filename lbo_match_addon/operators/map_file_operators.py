"""Export and import of maps."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context, Event

from ..user_error import UserError
from .operator_bases import PATH_OPTIONS, ObjectNames, ReportingOperator, TargetName

SUFFIXES = {"NPZ": ".npz", "TEXT_0": ".txt", "TEXT_1": ".txt"}


class FileOperator(ReportingOperator):
    filepath: StringProperty(
        name="File Path", description="The map file", subtype="FILE_PATH", options=PATH_OPTIONS
    )

    def path(self) -> Path:
        if not self.filepath:
            raise UserError("Give the path of the map file")
        return Path(bpy.path.abspath(self.filepath))

    def browse(self, context: Context) -> set[Any]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}


class LBO_MATCH_OT_export_map(TargetName, FileOperator):
    """Save the match as a file"""

    bl_idname = "lbo_match.export_map"
    bl_label = "Export Map"
    bl_options = set()

    format: EnumProperty(
        name="Format",
        description="What the file holds",
        items=(
            ("NPZ", "Full Map (.npz)", "Everything. Import Map and lbo_match.Match.load read it"),
            ("TEXT_0", "Text, From 0", "Each target vertex's source vertex, counted from 0"),
            ("TEXT_1", "Text, From 1", "Each target vertex's source vertex, counted from 1"),
        ),
    )
    filter_glob: StringProperty(default="*.npz;*.txt", options={"HIDDEN"})
    check_existing: BoolProperty(default=True, options={"HIDDEN"})

    def invoke(self, context: Context, event: Event) -> set[Any]:
        try:
            self.target = self.matched_target(context).name
        except UserError as error:
            return self.refuse(error)
        self.format = self.format  # The browser shows it, so from here on it counts as chosen.
        if not self.properties.is_property_set("filepath"):  # The last one names another target.
            name = bpy.path.clean_name(self.target) + SUFFIXES[self.format]
            self.filepath = self.filepath.removesuffix(bpy.path.basename(self.filepath)) + name
        return self.browse(context)

    def check(self, context: Context) -> bool:
        """Keep the suffix in the file browser in step with the format."""
        stem = self.filepath.removesuffix(".npz").removesuffix(".txt")
        before, self.filepath = self.filepath, stem + SUFFIXES[self.format]
        return before != self.filepath

    def run(self, context: Context) -> None:
        from ..scene.stored_match import load_match

        match = load_match(self.matched_target(context)).match
        path = self.path()
        if path.is_dir():
            raise UserError(f'"{path}" is a folder. Give the path of a file')
        by_suffix = "TEXT_0" if path.suffix.lower() == ".txt" else "NPZ"
        chosen = self.format if self.properties.is_property_set("format") else by_suffix
        try:
            if chosen == "NPZ":
                match.save(path)
            else:
                match.save_text(path, first_index=int(chosen == "TEXT_1"))
        except OSError as error:
            raise UserError(f'Cannot write "{path}": {error.strerror}') from error
        self.report({"INFO"}, f'Saved "{path.name}"')


class LBO_MATCH_OT_import_map(ObjectNames, FileOperator):
    """Use a saved .npz map as the match of the source and the target"""

    bl_idname = "lbo_match.import_map"
    bl_label = "Import Map"
    bl_options = {"UNDO"}

    filter_glob: StringProperty(default="*.npz", options={"HIDDEN"})

    def invoke(self, context: Context, event: Event) -> set[Any]:
        try:
            self.source, self.target = (each.name for each in self.pair(context))
        except UserError as error:
            return self.refuse(error)
        return self.browse(context)

    def run(self, context: Context) -> None:
        from ..actions.map_import import import_match

        import_match(*self.pair(context), self.path())
