"""A result is whole, and has the names, the timing and the weights that went in."""

import json
import signal
from pathlib import Path

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.batch import main
from bl_ext.user_default.lbo_match.lbo_match_addon.batch.written_meshes import is_whole
from bl_ext.user_default.lbo_match.lbo_match_addon.rigging.frame_rates import (
    gltf_timing,
    set_scene_rate,
)

from .. import planted, scenes
from ..rigging.rigged_scenes import add_walker
from .batch_files import add_target

PAIR = ["hero.blend", "npc.blend", "--out", "out"]


@pytest.fixture(autouse=True)
def files(empty_file, tmp_path, monkeypatch):
    """Two files with the same names: a mesh "Body" with the material "Skin"."""
    monkeypatch.chdir(tmp_path)
    for name, add in ("npc", lambda: add_target("Target")), ("hero", lambda: add_walker()[0]):
        bpy.ops.wm.read_homefile(use_empty=True)
        body = add()
        body.name = body.data.name = "Body"
        body.data.use_fake_user = True
        body.data.materials.append(bpy.data.materials.new("Skin"))
        save(name)


def save(name):
    bpy.ops.wm.save_as_mainfile(filepath=str(Path(f"{name}.blend").absolute()), copy=True)


def open_file(path):
    bpy.ops.wm.open_mainfile(filepath=str(Path(path).absolute()))


def report():
    return json.loads(Path("out/npc/report.json").read_text())


def gltf_of(path):
    data = Path(path).read_bytes()
    return json.loads(data[20 : 20 + int.from_bytes(data[12:16], "little")])


def timing(path):
    """The number of keys in the densest curve, and the seconds that they span."""
    gltf = gltf_of(path)
    times = [gltf["accessors"][each["input"]] for each in gltf["animations"][0]["samplers"]]
    densest = max(times, key=lambda each: each["count"])
    return densest["count"], densest["max"][0] - densest["min"][0]


def test_each_target_keeps_its_names_and_the_source_gives_way_only_where_it_must():
    bpy.data.objects["Body"].data.materials.append(bpy.data.materials.new("Claws"))
    save("hero")
    Path("twin.blend").write_bytes(Path("npc.blend").read_bytes())
    assert main([*PAIR, "twin.blend", "--transfer", "materials"]) == 0
    for name in "npc", "twin":
        open_file(f"out/{name}/{name}.blend")
        mesh = bpy.data.objects["Body"].data
        assert (mesh.name, mesh.materials.keys()) == ("Body", ["Skin", "Source Skin", "Claws"])


@pytest.mark.parametrize("kind", ["obj", "ply", "glb", "fbx"])
def test_a_full_disk_fails_the_target_and_leaves_the_earlier_files(kind):
    resource = pytest.importorskip("resource")
    assert main([*PAIR, "--format", kind]) == 0
    files = [Path("out", name) for name in report()["files"].values()]
    before, limits = list(map(Path.read_bytes, files)), resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(before[0]) - 3, limits[1]))
    try:
        code = main([*PAIR, "--format", kind])
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert code == 1 and "Blender could not write" in report()["error"]
    assert list(map(Path.read_bytes, files)) == before


@pytest.mark.parametrize("kind", ["obj", "ply"])
def test_a_mesh_with_loose_edges_and_colors_is_whole_only_to_its_last_byte(kind):
    bpy.ops.wm.read_homefile(use_empty=True)
    meshes = [planted.sheet("First", 1).data, planted.sheet("Second", 1).data]
    meshes[1].vertices.add(3)
    meshes[1].edges.add(1)
    meshes[1].edges[-1].vertices = 4, 5
    meshes[1].update()
    meshes[0].color_attributes.new("Paint", "FLOAT_COLOR", "POINT")
    path = Path(f"two.{kind}").absolute()
    getattr(bpy.ops.wm, f"{kind}_export")(filepath=str(path))
    assert is_whole(path, meshes)
    whole = path.read_bytes()
    for size in range(len(whole)):
        path.write_bytes(whole[:size])
        assert not is_whole(path, meshes), size


@pytest.mark.parametrize("rate", [15, 25, 30, 30 / 1.001, 60])
def test_a_gltf_clip_keeps_its_keys_and_its_length(rate):
    set_scene_rate(rate)
    with gltf_timing():
        bpy.ops.export_scene.gltf(filepath=str(Path("hero.glb").absolute()))
    assert timing("hero.glb") == (29, pytest.approx(28 / rate))
    assert main(["hero.glb", *PAIR[1:], "--rig", "--format", "glb"]) == 0
    assert timing("out/npc/npc.glb") == (29, pytest.approx(28 / rate, abs=1e-4))


def test_without_a_rig_a_target_keeps_its_own_rate_and_actions():
    bpy.context.scene.render.fps = 50
    bpy.data.actions["Walk"].copy().name = "Spare"
    bpy.data.actions["Spare"].use_fake_user = True
    save("npc")
    assert main([*PAIR, "--format", "glb"]) == 0
    assert any('own rig "Rig" is kept only' in each for each in report()["warnings"])
    assert main(PAIR) == 0
    open_file("out/npc/npc.blend")
    assert bpy.context.scene.render.fps == 50
    assert {"Walk", "Spare"} <= set(bpy.data.actions.keys())


def test_the_targets_own_actions_are_not_retargeted_nor_do_they_rename_the_sources():
    bpy.data.actions["Walk"].copy().name = "Dance"
    bpy.data.actions["Dance"].use_fake_user = True
    save("npc")
    assert main([*PAIR, "--rig", "--replace-rig", "--format", "glb"]) == 0
    assert report()["written"]["actions"] == ["Body Walk"]


@pytest.mark.parametrize(("flags", "count"), [(["--limit", "8"], 8), ([], 4)])
def test_influences_beyond_four_are_written_or_named(flags, count):
    (body,) = scenes.objects("Body")
    for group in body.vertex_groups[:8]:
        group.add(range(len(body.data.vertices)), 0.05, "ADD")
    save("hero")
    assert main([*PAIR, "--rig", "--format", "glb", *flags]) == 0
    assert any("influences" in each for each in report()["warnings"]) == (count == 4)
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=str(Path("out/npc/npc.glb").absolute()))
    vertices = bpy.data.objects["Body"].data.vertices
    assert np.max([sum(each.weight > 0 for each in vertex.groups) for vertex in vertices]) == count
