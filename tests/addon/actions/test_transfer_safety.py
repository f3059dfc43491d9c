"""A transfer happens completely or not at all, and can be undone."""

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.transfer import attribute_layers

from .. import scenes
from ..planted import (
    add_group,
    add_key,
    add_layer,
    contents,
    plant,
    sheet,
    sheets,
    transfer,
    weights,
)
from ..scenes import positions

EVERYTHING = dict.fromkeys(
    ["vertex_groups", "uv_maps", "materials", "shape_keys", "colors", "attributes"], True
)


@pytest.fixture
def pair():
    source, target = sheets()
    add_group(source, "bone", positions(source)[:, 0])
    add_layer(source, "UV", "FLOAT2", "CORNER", np.ones((64, 2)))
    add_layer(source, "heat", "FLOAT", "POINT", np.ones(25))
    add_key(source, "Up", [0, 0, 1])
    source.data.materials.append(bpy.data.materials.new("Skin"))
    add_group(target, "own", 0.5)
    add_key(target, "Own", [1, 0, 0])
    return source, target


def eight_uv_maps(source, target):
    for number in range(8):
        target.data.uv_layers.new(name=f"Own {number}")


def basis_named_like_a_key(source, target):
    target.data.shape_keys.reference_key.name = "Up"


def no_selection(source, target):
    target.data.vertices.foreach_set("select", [False] * 64)
    return {"mask": "SELECTION"}


def broken_coordinates(source, target):
    source.data.shape_keys.reference_key.data[0].co.x = np.nan


REFUSALS = [
    (eight_uv_maps, "would have 9 UV maps"),
    (lambda _, target: add_layer(target, "heat", "INT", "POINT", [1] * 64), "another kind"),
    (lambda _, target: add_layer(target, "bone", "INT", "POINT", [1] * 64), "has an attribute"),
    (lambda _, target: add_group(target, "heat", 1), "has a vertex group"),
    (basis_named_like_a_key, "has a basis of that name"),
    (lambda _, target: bpy.data.objects.new("Twin", target.data), 'shares its mesh with "Twin"'),
    (lambda source, _: scenes.add_vertex(source), '"Source" has changed, so match again'),
    (lambda _, target: target.data.flip_normals(), '"Target" has changed, so match again'),
    (lambda _, target: target.property_unset("lbo_match"), "has no match"),
    (no_selection, "mask leaves out all"),
    (lambda *_: {"mask": "GROUP", "mask_group": "nose"}, 'no vertex group "nose"'),
    (lambda *_: dict.fromkeys(EVERYTHING, False), "at least one kind"),
    (broken_coordinates, "non-finite"),
]


@pytest.mark.parametrize(("spoil", "message"), REFUSALS, ids=[text for _, text in REFUSALS])
def test_a_refusal_changes_nothing(pair, spoil, message):
    options = spoil(*pair)
    mesh, before = pair[1].data, contents(pair[1])
    with pytest.raises(RuntimeError, match=message) as refusal:
        transfer(**EVERYTHING | (options if isinstance(options, dict) else {}))
    assert "Traceback" not in str(refusal.value)
    assert pair[1].data == mesh
    assert contents(pair[1]) == before


def test_a_linked_mesh_is_refused(pair, tmp_path):
    library = str(tmp_path / "library.blend")
    bpy.data.libraries.write(library, {pair[1].data})
    with bpy.data.libraries.load(library, link=True) as (_, wanted):
        wanted.meshes = ["Target"]
    pair[1].data = wanted.meshes[0]
    with pytest.raises(RuntimeError, match="linked from another file"):
        transfer(**EVERYTHING)
    assert pair[1].vertex_groups.keys() == ["own"]


def test_an_unforeseen_failure_puts_the_target_back(pair, monkeypatch):
    target, carried = pair[1], attribute_layers._carried

    def fail_on_the_last_layer(job, domain, *rest):
        if domain == "POINT":
            assert "bone" in target.vertex_groups
            raise MemoryError
        return carried(job, domain, *rest)

    reading = pair[0].driver_add("pass_index").driver.variables.new().targets[0]
    reading.id_type, reading.id = "KEY", target.data.shape_keys
    monkeypatch.setattr(attribute_layers, "_carried", fail_on_the_last_layer)
    before, scene, keys = contents(target), scenes.snapshot(), bpy.data.shape_keys.keys()
    with pytest.raises(RuntimeError, match="MemoryError"):
        transfer(**EVERYTHING)
    assert contents(target) == before
    assert scenes.snapshot() == scene
    assert bpy.data.shape_keys.keys() == keys
    assert reading.id == target.data.shape_keys
    transfer(vertex_groups=True)


def test_one_undo_step_restores_the_target(pair):
    before = contents(pair[1])
    bpy.ops.ed.undo_push()
    bpy.ops.lbo_match.transfer("EXEC_DEFAULT", True, target="Target", **EVERYTHING)
    assert contents(pair[1]) != before
    bpy.ops.ed.undo()
    assert contents(bpy.data.objects["Target"]) == before


def test_moving_posing_and_renaming_are_fine_and_the_source_is_untouched(pair):
    source, target = pair
    source.name, target.name = "Old", "New"
    source.location, target.rotation_euler = (5, 6, 7), (1, 2, 3)
    target.data.shape_keys.key_blocks["Own"].value = 1
    before = contents(source), scenes.snapshot()["names"]
    transfer(target="New", **EVERYTHING)
    assert np.allclose(weights(target, "bone"), positions(target)[:, 0], atol=1e-6)
    assert (contents(source), scenes.snapshot()["names"]) == before


def test_all_selected_targets_are_written_or_none(pair):
    source, target = pair
    other = sheet("Other", 3)
    plant(source, other)
    scenes.select(target, other, source)
    twin = bpy.data.objects.new("Twin", other.data)
    with pytest.raises(RuntimeError, match="shares its mesh"):
        bpy.ops.lbo_match.transfer()
    assert "bone" not in target.vertex_groups
    bpy.data.objects.remove(twin)
    bpy.ops.lbo_match.transfer()
    assert "bone" in target.vertex_groups
    assert "bone" in other.vertex_groups


@pytest.mark.parametrize("operator", ["transfer", "fit"])
def test_without_a_match_the_message_says_what_to_do(operator):
    with pytest.raises(RuntimeError, match="no match to work from"):
        getattr(bpy.ops.lbo_match, operator)()
