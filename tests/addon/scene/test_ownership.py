"""The add-on removes only what it has made, and only if the user has made nothing of it."""

import bmesh
import bpy
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.marker_assets import COLLECTION

from .. import planted, scenes
from ..libraries import override_everything
from ..whole_file import differences, whole_file


def read_every_property(obj):
    for owner in obj, obj.data:
        for each in owner.bl_rna.properties:
            getattr(owner, each.identifier)


@pytest.mark.parametrize("is_reopened", [False, True])
def test_a_library_override_outlives_the_next_edit(is_reopened, tmp_path):
    bpy.ops.mesh.primitive_monkey_add()
    override_everything(tmp_path)
    if is_reopened:
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.mesh.primitive_cube_add()
    bpy.ops.lbo_match.clear()
    assert bpy.context.scene.objects["Suzanne"].override_library


def test_an_object_that_a_script_has_read_is_an_ordinary_one(pair):
    source, target = pair
    hat = planted.sheet("Hat", 1)
    hat.parent, hat.parent_type, hat.location.z = source, "VERTEX", 1
    for obj in source, target, hat:
        read_every_property(obj)
    hat.matrix_parent_inverse.translation.x = 2
    before = whole_file()
    bpy.ops.mesh.primitive_cube_add()
    bpy.ops.object.delete()
    bpy.data.meshes.remove(bpy.data.meshes["Cube"])
    assert (hat.location.z, hat.matrix_parent_inverse.translation.x) == (1, 2)
    assert scenes.match() == bpy.ops.lbo_match.clear() == {"FINISHED"}
    assert differences(before, whole_file()) == [("SCENE", "Scene")]


def test_the_markers_of_an_overridden_library_stay(matched, tmp_path):
    count = len(bpy.data.objects)
    override_everything(tmp_path)
    bpy.ops.lbo_match.clear()
    assert len(bpy.context.scene.objects) == count


def duplicated_and_moved(marker):
    scenes.select(marker)
    bpy.ops.object.duplicate()
    bpy.context.object.location.z = 1
    return bpy.context.object


def reshaped(marker):
    marker.data = marker.data.copy()
    marker.data.vertices[0].co *= 2


USES = {
    "renamed": lambda marker: setattr(marker, "name", "Nose Ball"),
    "duplicated and moved": duplicated_and_moved,
    "reshaped": reshaped,
    "animated": lambda marker: marker.keyframe_insert("scale") and None,
    "modified": lambda marker: marker.modifiers.new("Smooth", "SUBSURF") and None,
    "annotated": lambda marker: marker.__setitem__("note", "check this"),
    "painted": lambda marker: setattr(marker, "active_material", bpy.data.materials.new("Gold")),
    "a parent": lambda marker: setattr(scenes.empty("Glasses"), "parent", marker),
    "tracked": lambda marker: setattr(
        scenes.empty("Lamp").constraints.new("TRACK_TO"), "target", marker
    ),
    "collected": lambda marker: bpy.data.collections.new("Props").objects.link(marker),
}
REMOVALS = {
    "match again": scenes.match,
    "clear": bpy.ops.lbo_match.clear,
    "delete the target": lambda: (
        scenes.select(bpy.data.objects["Target"]),
        bpy.ops.object.delete(),
        bpy.context.view_layer.update(),
    ),
}


@pytest.mark.parametrize("removal", REMOVALS)
def test_a_marker_that_the_user_has_made_something_of_stays(removal, matched):
    markers = scenes.markers(matched[0])
    others = {marker.session_uid for marker in markers[len(USES) :]}
    kept = {use: USES[use](marker) or marker for use, marker in zip(USES, markers, strict=False)}
    kept = {use: marker.session_uid for use, marker in kept.items()}
    REMOVALS[removal]()
    present = {obj.session_uid for obj in bpy.context.scene.objects}
    assert [use for use in kept if kept[use] not in present] == []
    assert others and not others & present
    bpy.ops.lbo_match.clear()
    assert set(kept.values()) <= {obj.session_uid for obj in bpy.context.scene.objects}


def test_a_marker_collection_that_was_renamed_or_instanced_stays(matched):
    instance = scenes.empty("Instance")
    instance.instance_collection = bpy.data.collections[COLLECTION]
    bpy.ops.lbo_match.clear()
    assert instance.instance_collection
    instance.instance_collection.name, instance.instance_collection = "Props", None
    bpy.ops.lbo_match.clear()
    assert "Props" in bpy.data.collections


def subdivide(obj):
    editable = bmesh.new()
    editable.from_mesh(obj.data)
    bmesh.ops.subdivide_edges(editable, edges=editable.edges, cuts=1, use_grid_fill=True)
    editable.to_mesh(obj.data)
    editable.free()


@pytest.mark.parametrize("is_subdivided", [False, True])
def test_colors_that_the_user_has_painted_on_stay_and_the_others_go(is_subdivided, matched):
    source, target = matched
    target.data.attributes["LBO_Map"].data[5].color = 1, 0, 0, 1
    if is_subdivided:
        subdivide(target)
    else:
        scenes.match()
        assert any("LBO_Map" in each for each in scenes.warned(target, "own_layers"))
    bpy.ops.lbo_match.clear()
    assert scenes.colors(target, "LBO_Map")[5].tolist() == [1, 0, 0]
    left = [[name for name in obj.data.attributes.keys() if "LBO" in name] for obj in matched]  # noqa: SIM118
    assert left == [[], ["LBO_Map"]]
    assert not source.data.color_attributes


def test_a_layer_of_the_users_in_the_place_of_ours_stays(matched):
    target = matched[1]
    target.data.attributes.remove(target.data.attributes["LBO_01"])
    planted.add_layer(target, "LBO_01", "FLOAT", "POINT", [0.5] * len(target.data.vertices))
    scenes.match()
    bpy.ops.lbo_match.clear()
    assert set(planted.layer(target, "LBO_01")) == {0.5}
