import gc

import bmesh
import bpy
import numpy as np
import pytest

from .. import scenes
from ..planted import add_group, members, plant, sheets, transfer, weights
from ..scenes import positions


@pytest.fixture
def pair():
    source, target = sheets()
    x, y, _ = positions(source).T
    add_group(source, "right", np.maximum(2 * x - 1, 0))
    add_group(source, "up", y)
    add_group(source, "even", 0.25)
    return source, target


def right(target):
    return np.maximum(2 * positions(target)[:, 0] - 1, 0)


def close(actual, expected):
    return np.allclose(actual, expected, atol=1e-6)


def add_rig(obj, deforming, other=()):
    rig = bpy.data.objects.new("Rig", bpy.data.armatures.new("Rig"))
    bpy.context.scene.collection.objects.link(rig)
    bpy.context.view_layer.objects.active = rig
    bpy.ops.object.mode_set(mode="EDIT")
    for name in (*deforming, *other):
        bone = rig.data.edit_bones.new(name)
        bone.tail, bone.use_deform = (0, 0, 1), name in deforming
    bpy.ops.object.mode_set(mode="OBJECT")
    obj.modifiers.new("Armature", "ARMATURE").object = rig


def test_replace_leaves_no_old_weight_and_spares_other_groups(pair):
    target = pair[1]
    add_group(target, "mine", 0.7).add([3], 0, "REPLACE")
    add_group(target, "right", 0.9)
    mine = members(target, "mine")
    transfer(vertex_groups=True)
    assert close(weights(target, "right"), right(target))
    assert list(members(target, "right")) == np.flatnonzero(right(target)).tolist()
    assert close(weights(target, "up"), positions(target)[:, 1])
    assert members(target, "mine") == mine
    assert target.vertex_groups.active.name == "right"


def test_mix(pair):
    add_group(pair[1], "right", 0.8)
    transfer(vertex_groups=True, mode="MIX", factor=0.25)
    assert close(weights(pair[1], "right"), 0.6 + 0.25 * right(pair[1]))


def test_add_missing_keeps_existing_groups(pair):
    add_group(pair[1], "right", 0.5)
    transfer(vertex_groups=True, mode="KEEP", normalize=True)
    assert close(weights(pair[1], "right"), 0.5)
    assert close(weights(pair[1], "up") + weights(pair[1], "even"), 0.5)


def test_one_group(pair):
    transfer(vertex_groups=True, groups="ONE", group="up", normalize=True)
    assert pair[1].vertex_groups.keys() == ["up"]
    assert close(weights(pair[1], "up"), positions(pair[1])[:, 1])
    with pytest.raises(RuntimeError, match='no vertex group "down"'):
        transfer(vertex_groups=True, groups="ONE", group="down")


def test_deform_groups(pair):
    with pytest.raises(RuntimeError, match="No armature deforms"):
        transfer(vertex_groups=True, groups="DEFORM")
    add_rig(pair[0], ["right", "even"], other=["up"])
    transfer(vertex_groups=True, groups="DEFORM")
    assert pair[1].vertex_groups.keys() == ["right", "even"]


def test_normalizing_concerns_only_the_groups_of_bones(pair):
    source, target = pair
    add_rig(source, ["right", "even"])
    transfer(vertex_groups=True, normalize=True)
    assert close(weights(target, "even"), 0.25 / (0.25 + right(target)))
    assert close(weights(target, "even") + weights(target, "right"), 1)
    assert close(weights(target, "up"), positions(target)[:, 1])


def test_a_locked_group_is_left_alone_and_counts_toward_the_limit_and_the_sum(pair, capfd):
    target = pair[1]
    add_group(target, "up", 0.125).lock_weight = True
    transfer(vertex_groups=True, normalize=True, limit=2)
    assert close(weights(target, "up"), 0.125)
    assert close(weights(target, "right"), 0.875 * (right(target) > 0.25))
    assert close(weights(target, "even"), 0.875 * (right(target) < 0.25))
    assert {len(vertex.groups) for vertex in target.data.vertices} == {2}
    assert 'Skipped vertex group "up": it is locked' in capfd.readouterr().out


def test_masks(pair):
    target = pair[1]
    strength = positions(target)[:, 1]
    add_group(target, "even", 1)
    add_group(target, "up", strength)
    transfer(vertex_groups=True, mask="GROUP", mask_group="up")
    assert close(weights(target, "even"), 1 - 0.75 * strength)
    assert close(weights(target, "up"), strength)

    target.data.vertices.foreach_set("select", np.arange(64) < 8)
    transfer(vertex_groups=True, mask="SELECTION")
    assert close(weights(target, "even"), np.where(np.arange(64) < 8, 0.25, 1 - 0.75 * strength))


def test_fill_replaces_what_a_doubtful_part_of_the_map_gives(pair):
    source, target = pair
    doubtful = np.isin(np.arange(64), [27, 28, 35, 36])
    plant(source, target, positions(target) * ~doubtful[:, None], confidence=~doubtful)
    transfer(vertex_groups=True)
    assert close(weights(target, "up")[doubtful], 0)
    transfer(vertex_groups=True, fill=True)
    assert close(weights(target, "up"), positions(target)[:, 1])


def test_weights_of_groups_that_are_gone_do_no_harm(pair):
    for obj in pair:
        edit = bmesh.new()
        edit.from_mesh(obj.data)
        deform = edit.verts.layers.deform.verify()
        next(iter(edit.verts))[deform][40] = 0.5
        edit.to_mesh(obj.data)
        edit.free()
    transfer(vertex_groups=True)
    assert close(weights(pair[1], "even"), 0.25)


def test_weights_do_not_bleed_between_legs_that_touch():
    source, target = scenes.add_pair()
    rest = scenes.model(*scenes.SOURCE).rest
    target_rest = scenes.model(*scenes.TARGET).rest
    add_group(source, "left", (rest[:, 0] > 0) & (rest[:, 2] < 0.5))
    for obj, points in (source, rest), (target, target_rest):
        pressed = points.copy()
        pressed[:, 0] -= np.sign(points[:, 0]) * 0.185 * np.clip((0.6 - points[:, 2]) / 0.4, 0, 1)
        obj.data.vertices.foreach_set("co", pressed.ravel())
        obj.data.update()
    scenes.match()
    transfer(vertex_groups=True)
    paws = target_rest[:, 2] < 0.25
    assert close(weights(target, "left")[paws], target_rest[paws, 0] > 0)


def test_a_transfer_keeps_no_arrays_for_the_garbage_collector(pair):
    gc.collect()
    gc.disable()
    try:
        transfer(vertex_groups=True)
        assert "TransferJob" not in {type(each).__name__ for each in gc.get_objects()}
    finally:
        gc.enable()
