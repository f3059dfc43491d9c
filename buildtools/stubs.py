"""Blender's type stubs, taught what exists only at run time.

Without this, mypy would need its attribute checks switched off for the whole add-on.
"""

import re
import shutil
from pathlib import Path

ANY = "typing.Any"
# Blender hands out subclasses of these, which the stubs cannot know.
ABSTRACT = "Attribute|Modifier|Node|NodeSocket|Space|OperatorProperties"
OPEN_CLASS = f"""\
    def __getattr__(self, name: str) -> {ANY}: ...
    def __setattr__(self, name: str, value: {ANY}) -> None: ...
"""
RECORDS = (
    "lbo_match",
    "lbo_match_landmarks",
    "lbo_match_marker",
    "lbo_match_colors",
    "lbo_match_retargeted",
    "lbo_match_rig",
    "lbo_match_rigging",
    "lbo_match_review",
    "lbo_match_auto_rig",
    "lbo_match_clip",
    "lbo_match_clips",
    "lbo_match_retarget",
    "lbo_match_face",
    "lbo_match_job",
    "lbo_match_mirror",
    "lbo_match_bake",
    "lbo_match_transfer",
    "lbo_match_use",
)

# The file, a pattern in it, and what replaces the pattern.
PATCHES = (
    ("types", rf"^class ({ABSTRACT})\(.*\n", rf"\g<0>{OPEN_CLASS}"),
    ("types", r"^class ID\(.*\n", r"\g<0>" + "".join(f"    {name}: {ANY}\n" for name in RECORDS)),
    ("types", r"^class ID\(.*\n", r"\g<0>    def __contains__(self, key: str) -> bool: ...\n"),
    ("types", r"^    data: \(\n        Armature\n[^)]*\)", f"    data: {ANY}"),
    ("types", r"(def color_attributes\(\s*self,?\s*\) ->)[^:]*", r"\1 AttributeGroupMesh"),
    (
        "types",
        r"def get\[.*?\]\([^)]*\)[^:]*:",
        f"def get(self, key: str, default: {ANY} = None) -> {ANY}:",
    ),
    ("props", r"\) -> None:", f") -> {ANY}:"),
    ("utils", r"(def register_(classes_factory|cli_command)\([^)]*\) ->) None", rf"\1 {ANY}"),
    ("ops", r"\Z", f"\nlbo_match: {ANY}\n"),
)


def write_stubs(environment: Path, folder: Path) -> None:
    """Copy the environment's stubs to `folder`/bpy, patched."""
    shutil.copytree(next(environment.rglob("bpy-stubs")), folder / "bpy")
    for module, pattern, replacement in PATCHES:
        path = folder / "bpy" / module / "__init__.pyi"
        text, count = re.subn(pattern, replacement, path.read_text("utf-8"), flags=re.MULTILINE)
        if count == 0:
            raise LookupError(f"The stubs of bpy.{module} no longer contain {pattern}")
        path.write_text(text, "utf-8")
