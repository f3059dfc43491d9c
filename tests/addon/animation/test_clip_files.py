"""Clips from FBX, BVH and glTF files, in Blender and in batch runs."""

import json
import shutil

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.batch import main

from tests.bvh_clips import bvh_text

from .. import scenes
from ..whole_file import differences, whole_file
from .clip_folders import write_walks
from .clip_scenes import add_stranger, degrees_between, go_to, limbs, skin
from .exported_files import exported


@pytest.fixture(scope="module")
def walks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clips")
    (folder / "more").mkdir()
    (folder / "more" / "Glide.BVH").write_text(bvh_text(), "utf-16", newline="\r\n")
    (folder / "._Glide.bvh").write_bytes(b"\0")
    (folder / "notes.txt").write_text("No clip")
    return folder, write_walks(folder)


@pytest.mark.parametrize("name", ["Stroll.glb", "Walk é.fbx", "Z up.bvh"])
def test_a_walk_at_another_rate_takes_as_long_and_leaves_no_helper(walks, name):
    (folder, truth), (rig, bones) = walks, add_stranger()
    scenes.select(rig)
    before = whole_file()
    bpy.ops.lbo_match.add_clips(directory=str(folder), files=[{"name": name}])
    assert {key[1] for key in differences(before, whole_file())} == {"Hero", f"Hero {name[:-4]}"}
    start, end = rig.animation_data.action.frame_range
    assert (
        end - start == pytest.approx(28 * 24 / 30, abs=0.01) and bpy.context.scene.render.fps == 24
    )
    frames = np.linspace(start, end, 29)
    assert degrees_between(truth, limbs(bones, frames)) < 6
    assert max(abs(skin(rig)[:, 2].min()) for frame in frames[::4] if not go_to(frame)) < 0.025


def test_a_bvh_is_read_even_if_its_temporary_copy_is_locked(walks, lock_scratch_file):
    rig, _ = add_stranger()
    denied = lock_scratch_file("Clip.bvh")
    bpy.ops.lbo_match.retarget(target="Hero", filepath=str(walks[0] / "more"))
    assert denied and rig.animation_data.action.name == "Hero Glide"


def test_a_bvh_starts_where_the_target_stands(walks):
    rig, bones = add_stranger()
    bpy.ops.lbo_match.retarget(target="Hero", filepath=str(walks[0] / "more"))
    assert rig.animation_data.action.frame_range[:] == pytest.approx((1, 25), abs=0.01)
    start, end = limbs(bones, (1, 25))
    leg = np.linalg.norm(np.diff(start[2], axis=0), axis=1).sum()
    assert np.allclose(start[2:, 0, :2].mean(axis=0), (3, 0), atol=0.03)
    assert np.allclose((end - start)[2:, 0], (0, -2 * leg / 0.82, 0), atol=0.03)
    x, _, z = end[0, 2] - end[0, 0]
    assert (
        np.degrees(np.arctan2(z, x)) == pytest.approx(60, abs=2)
        and abs(skin(rig)[:, 2].min()) < 0.01
    )


@pytest.mark.parametrize(("in_place", "left"), [(False, (0, 1, 0)), (True, (1, 0, 0))])
def test_a_captured_clip_faces_ahead_once_it_is_in_place(tmp_path, in_place, left):
    (tmp_path / "aside.bvh").write_text(bvh_text(heading=90))
    _, bones = add_stranger()
    bpy.ops.lbo_match.add_clips(target="Hero", directory=str(tmp_path), in_place=in_place)
    across = np.subtract(*limbs(bones, [9])[0, 2:, 0])
    assert np.allclose(across / np.linalg.norm(across), left, atol=0.01)


@pytest.mark.parametrize(("rise", "kept"), [(5, 0), (100, 0.82)])
def test_a_studio_s_tilt_is_taken_out_but_a_ramp_stays(tmp_path, rise, kept):
    (tmp_path / "far.bvh").write_text(bvh_text(way=(rise, 700)))
    _, bones = add_stranger()
    bpy.ops.lbo_match.add_clips(target="Hero", directory=str(tmp_path))
    assert np.ptp(limbs(bones, (1, 25))[:, 2, 2, 2]) == pytest.approx(kept, abs=0.005 + kept / 20)


def test_a_folder_gives_each_clip_once_however_often_it_is_added(walks, tmp_path):
    rig, _ = add_stranger()
    for _ in range(2):
        bpy.ops.lbo_match.add_clips(target="Hero", directory=str(walks[0]))
        assert sorted(bpy.data.actions.keys()) == [
            f"Hero {t}" for t in ("Glide", "Stroll", "Walk é", "Z up")
        ]
        assert [track.mute for track in rig.animation_data.nla_tracks] == [True] * 3
    rig.animation_data.action = bpy.data.actions["Hero Stroll"]
    assert all(action.users for action in bpy.data.actions), "None is lost when the file is saved"
    assert len(rig.lbo_match_retarget.skeletons) == 3
    exported(rig, tmp_path / "hero.glb")
    assert len(bpy.data.actions) == 4


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("z.fbx", b"Kaydara FBX Binary  \0", r'Cannot read "z.fbx"'),
        ("z.glb", b"", r'Cannot read "z.glb"'),
        ("z.bvh", bvh_text().encode()[:300], r'"z.bvh"'),
        ("z.bvh", bvh_text().encode()[:-2000], r'"z.bvh".* cut short.*index out of range'),
        ("z.bvh", bvh_text().replace("500 94", "nan 94").encode(), "no numbers"),
        (
            "z.gltf",
            b'{"asset": {"version": "2.0"}, "nodes": [{}], "scenes": [{"nodes": [0]}]}',
            '"z.gltf" has no skeleton',
        ),
    ],
    ids=range(6),
)
def test_one_bad_file_is_named_and_nothing_changes(walks, tmp_path, name, content, message):
    shutil.copy(walks[0] / "more" / "Glide.BVH", tmp_path)
    (tmp_path / name).write_bytes(content)
    scenes.select(add_stranger()[0])
    before = whole_file()
    with pytest.raises(RuntimeError, match=message):
        bpy.ops.lbo_match.add_clips(directory=str(tmp_path))
    assert differences(before, whole_file()) == []


def test_batch_gives_a_rigged_file_its_clips_and_writes_them_under_their_titles(
    walks, tmp_path, capfd
):
    add_stranger()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "hero.blend"))
    out = tmp_path / "out"
    command = [str(tmp_path / "hero.blend"), "--clips", str(walks[0] / "*.glb"), "--out", str(out)]
    command += ["--format", "glb", "--skip-existing"]
    for more, is_skipped in (
        ([], False),
        ([], True),
        (["--clips", str(walks[0] / "more"), "--in-place"], False),
    ):
        assert main(command + more) == 0
        assert ("already done" in capfd.readouterr().out) == is_skipped
    (entry,) = json.loads((out / "report.json").read_text(encoding="utf-8"))["targets"]
    data = (out / entry["files"]["mesh"]).read_bytes()
    content = json.loads(data[20 : 20 + int.from_bytes(data[12:16], "little")])
    assert sorted(each["name"] for each in content["animations"]) == ["Glide", "Stroll"]


@pytest.mark.parametrize(
    "words", [["--auto-rig", "--in-place"], ["--clips", "nowhere"], ["--auto-rig", "--deform-only"]]
)
def test_what_cannot_work_is_a_usage_error(words):
    assert main(["a.glb", "--out", "out", *words]) == 2
