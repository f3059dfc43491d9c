"""Wherever an operator fails, the file is left as it was."""

import sys
from inspect import CO_GENERATOR
from pathlib import Path

import bpy
import numpy as np
import pytest

from tests.bvh_clips import bvh_text

from . import avatars, planted, scenes
from .animation import clip_scenes
from .rigging import rigged_scenes
from .whole_file import differences, whole_file

MOST_FAILURES = 10  # For each case, spread evenly over the places where it can fail.
UNCHANGING = ("export_map", "export_character", "cancel")
CALLED_BY_BLENDER = (
    "rig_reviews.py",
    "match_settings.py",
    "marker_lifetime.py",
    "marker_reattachment.py",
)


def dressed_pair(folder):
    """Matched and shown, with a landmark. The source has data of every kind, and a garment."""
    source, rig = rigged_scenes.add_walker()
    rig.pose.bones["neck"].constraints.new("STRETCH_TO").influence = 0
    rig.data.pose_position = "REST"
    target = scenes.creature_object("Target", scenes.TARGET, "trot")
    target.location.x = 3
    planted.add_key(source, "Swell", 0.01)
    planted.add_group(target, "Own", 0.5)
    source.data.uv_layers.new()
    source.data.materials.append(bpy.data.materials.new("Fur"))
    is_back = rigged_scenes.SOURCE.rest[rigged_scenes.SOURCE.faces, 2].min(axis=1) > 1
    used, faces = np.unique(rigged_scenes.SOURCE.faces[is_back], return_inverse=True)
    scenes.mesh_object("Blanket", 1.01 * rigged_scenes.SOURCE.rest[used], faces.reshape(-1, 3))
    scenes.match()
    bpy.ops.lbo_match.export_map(target="Target", filepath=str(folder / "map.npz"))
    bpy.ops.lbo_match.add_landmark(**PAIR, **nose_to_nose())
    scenes.select(target, source)


def nose_to_nose():
    ends = (scenes.model(*kind).rest[:, 1].argmin() for kind in (scenes.SOURCE, scenes.TARGET))
    return dict(zip(("source_vertex", "target_vertex"), map(int, ends), strict=True))


def cleared():
    bpy.ops.lbo_match.clear()


def rigged():
    bpy.ops.lbo_match.rig(target="Target", actions=True)


def copy_rigged():
    bpy.ops.lbo_match.rig(target="Target", rest="SOURCE", actions=True)


def joint_moved():
    rigged()
    scenes.select(bpy.data.objects["Target Rig"])
    rigged_scenes.edit_bones(
        bpy.data.objects["Target Rig"], lambda bones: bones["neck"].head.__imul__(1.05)
    )


def head_added():
    planted.add_key(avatars.add_avatar("Head", avatars.bust(0)).children[0], "jawOpen", 0.01)


def people_added():
    """A clip that is there already is replaced."""
    clip_scenes.add_person("Walker", walks=True)
    clip_scenes.add_stranger()
    bpy.ops.lbo_match.retarget(source="Walker", target="Hero")
    Path(bpy.path.abspath("//Glide.bvh")).write_text(bvh_text(frames=5))


def marker_moved():
    scenes.markers(bpy.data.objects["Target"])[0].location.z = 0.1


PAIR, TARGET = {"source": "Source", "target": "Target"}, {"target": "Target"}
EVERY_KIND = dict.fromkeys(("uv_maps", "materials", "shape_keys", "colors", "seams"), True)
# The operator, its properties, and what is done beforehand.
CASES = {
    "first match": ("match", PAIR, cleared),
    "match again": ("match", {**PAIR, "count": 3}, None),
    "next candidate": ("next_candidate", TARGET, None),
    "swap sides": ("swap_sides", TARGET, None),
    "add landmark": ("add_landmark", {**PAIR, "source_vertex": 1, "target_vertex": 2}, None),
    "remove landmark": ("remove_landmark", PAIR, None),
    "keep markers": ("keep_markers", PAIR, marker_moved),
    "export": ("export_map", {**TARGET, "filepath": "//other.npz"}, None),
    "import": ("import_map", {**PAIR, "filepath": "//map.npz"}, None),
    "transfer": ("transfer", {**TARGET, **EVERY_KIND}, None),
    "fit an object": ("fit", TARGET, None),
    "fit a key": ("fit", {**TARGET, "result": "SHAPE_KEY"}, None),
    "bake": ("bake", {**TARGET, "size": 16, "unwrap": True}, None),
    "mirror": ("mirror", {"target": "Source"}, None),
    "refit": ("refit", {**TARGET, "garment": "Blanket"}, None),
    "rig": ("rig", {**TARGET, "actions": True}, None),
    "rig again": ("rig", {**TARGET, "actions": True, "limit": 2}, rigged),
    "rig a copy again": ("rig", {**TARGET, "rest": "SOURCE"}, copy_rigged),
    "auto rig again": ("auto_rig", {**TARGET, "kind": "QUADRUPED"}, rigged),
    "update weights": ("update_weights", {}, joint_moved),
    "retarget": (
        "retarget",
        {"source": "Walker", "target": "Hero", "in_place": True},
        people_added,
    ),
    "add clips": ("add_clips", {"target": "Hero", "directory": "//"}, people_added),
    "export character": (
        "export_character",
        {"target": "Hero", "filepath": "//a.glb"},
        people_added,
    ),
    "face shapes": ("add_face_shapes", {"target": "Head", "replace": True}, head_added),
    "template": ("add_template", {"kind": "QUADRUPED"}, None),
    "demo pair": ("add_demo_pair", {}, None),
    "clear": ("clear", {}, None),
    "cancel": ("cancel", {}, None),
}


class Fault:
    """Raises as one of the add-on's functions returns for the first time, while `run` is under way.

    Passed over are context managers, which may be cleaning up; what Blender calls, since it
    swallows the error; and the solver, whose cache changes its way. With no `place`, it only lists
    the places.
    """

    def __init__(self, place=None):
        self.place, self.places = place, {}

    def __enter__(self):
        sys.setprofile(self._watch)
        return self

    def __exit__(self, *_):
        sys.setprofile(None)

    def _watch(self, frame, event, _):
        if event != "return" or "lbo_match_addon" not in frame.f_code.co_filename:
            return
        place = frame.f_code.co_filename, frame.f_code.co_qualname
        if place not in self.places and self._is_in_run(frame):
            self.places[place] = None
            if place == self.place:
                raise MemoryError("injected")

    @staticmethod
    def _is_in_run(frame):
        if frame.f_code.co_flags & CO_GENERATOR:
            return False
        while frame and frame.f_code.co_name != "__exit__":
            path = frame.f_code.co_filename
            if path.endswith(CALLED_BY_BLENDER) or Path(path).parent.name == "solver":
                return False
            if frame.f_code.co_name == "run" and "operators" in path:
                return True
            frame = frame.f_back
        return False


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rollback")
    bpy.ops.wm.read_homefile(use_empty=True)
    dressed_pair(folder)
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "pair.blend"), copy=True)
    return folder


def test_every_operator_has_a_case():
    """Frame Part moves only the view, and needs a window."""
    assert {case[0] for case in CASES.values()} == set(dir(bpy.ops.lbo_match)) - {"frame_part"}


@pytest.mark.parametrize("case", CASES)
def test_a_failure_anywhere_leaves_the_file_as_it_was(case, folder):
    name, properties, prepare = CASES[case]
    operator, path = getattr(bpy.ops.lbo_match, name), str(folder / "case.blend")
    bpy.ops.wm.open_mainfile(filepath=str(folder / "pair.blend"))
    if prepare:
        prepare()
    bpy.ops.wm.save_as_mainfile(filepath=path)
    operator(**properties)  # Fills the caches, so that each later run takes the same way.
    bpy.ops.wm.open_mainfile(filepath=path)
    before = whole_file()
    with Fault() as listing:
        assert operator(**properties) == {"FINISHED"}
    assert bool(differences(before, whole_file())) == (name not in UNCHANGING)

    bpy.ops.wm.open_mainfile(filepath=path)
    places = list(listing.places)[::-1]  # The last is the end of `run`, when all has been done.
    for place in places[:: 1 + len(places) // MOST_FAILURES]:
        with pytest.raises(RuntimeError, match="injected"), Fault(place):
            operator(**properties)
        assert differences(before, whole_file()) == [], place
