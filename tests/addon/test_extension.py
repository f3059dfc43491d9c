"""The extension as a whole: the zip, enabling it, and its interface text."""

import importlib.metadata
import subprocess
import sys
import tomllib
import zipfile

import bpy
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.ui.object_menu import GROUPS

from buildtools import ROOT
from buildtools.install import PACKAGE

FIRST_USE = """
import importlib.util, os, pathlib, sys
from buildtools.install import install

assert importlib.util.find_spec("scipy") is None
install(pathlib.Path(sys.argv[1]))
assert "scipy" not in sys.modules, "enabling the add-on loaded SciPy"

import bpy
bpy.ops.lbo_match.add_demo_pair()
assert bpy.ops.lbo_match.match() == {"FINISHED"}
assert "LBO_Map" in bpy.data.objects["Demo Target"].data.color_attributes
for name in "scipy", "threadpoolctl":
    assert pathlib.Path(sys.modules[name].__file__).is_relative_to(bpy.utils.resource_path("USER"))
"""


def has_scipy_of_its_own():
    found = importlib.metadata.distributions(name="scipy")
    return any(str(each.locate_file("")).startswith(sys.prefix) for each in found)


def registered():
    """Whatever Blender holds that is ours."""
    kinds = (bpy.types.Operator, bpy.types.Panel, bpy.types.Menu, bpy.types.UIList)
    classes = [cls for kind in (*kinds, bpy.types.PropertyGroup) for cls in subclasses(kind)]
    handlers = [getattr(bpy.app.handlers, name) for name in dir(bpy.app.handlers)]
    functions = [each for event in handlers if isinstance(event, list) for each in event]
    functions += bpy.types.VIEW3D_MT_object._dyn_ui_initialize()
    ours = [*(cls for cls in classes if cls.is_registered), *functions]
    owners = (bpy.types.Object, bpy.types.Mesh, bpy.types.Scene, bpy.types.WindowManager)
    return sorted(
        [each.__qualname__ for each in ours if each.__module__.startswith(PACKAGE)]
        + [name for owner in owners for name in dict(owner.bl_rna.properties) if "lbo_" in name]
    )


def subclasses(cls):
    return [each for child in cls.__subclasses__() for each in (child, *subclasses(child))]


@pytest.mark.skipif(has_scipy_of_its_own(), reason="needs a Blender without SciPy: build.py test")
def test_the_zip_installs_into_a_blender_without_scipy_and_matches(extension_zip):
    process = subprocess.run(
        [sys.executable, "-c", FIRST_USE, extension_zip],
        cwd=ROOT,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert process.returncode == 0, process.stdout + process.stderr


def test_the_zip_holds_the_wheels_that_it_names(extension_zip):
    with zipfile.ZipFile(extension_zip) as archive:
        manifest = tomllib.loads(archive.read("blender_manifest.toml").decode())
        wheels = [name for name in archive.namelist() if name.endswith(".whl")]
    assert sorted(f"./{name}" for name in wheels) == sorted(manifest["wheels"])
    assert sorted(name.split("-")[2] for name in wheels) == ["cp311", "cp313", "py3"]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert manifest["version"] == project["version"]


def test_disabling_leaves_nothing_registered():
    before = registered()
    assert {"LBO_MATCH_PT_main", "draw_in_object_menu", "stop", "lbo_match"} <= set(before)
    bpy.ops.preferences.addon_disable(module=PACKAGE)
    left = registered()
    bpy.ops.preferences.addon_enable(module=PACKAGE)
    assert left == []
    assert registered() == before


def test_every_operator_has_tooltips_and_a_place_in_the_menu():
    assert {name for group in GROUPS for name in group} == set(dir(bpy.ops.lbo_match)) - {"cancel"}
    for name in dir(bpy.ops.lbo_match):
        operator = getattr(bpy.ops.lbo_match, name).get_rna_type()
        assert operator.description and "undocumented" not in operator.description
        for each in operator.properties:
            assert each.description or each.is_hidden, f"{name}.{each.identifier}"
