"""Shape keys that meet keys, animation and objects which the user already has."""

import bpy
import numpy as np
import pytest

from ..planted import add_group, add_key, key_offsets, sheets, transfer, weights


def test_a_key_keeps_its_offset_from_a_relative_key_that_the_target_had():
    source, target = sheets()
    first, second = add_key(source, "A", [0, 0, 1]), add_key(source, "B", [0, 0, 1.25])
    second.relative_key = first
    add_key(target, "A", [3, 0, 0])
    transfer(shape_keys=True, mode="KEEP")
    assert np.allclose(key_offsets(target, "A"), [3, 0, 0])
    assert np.allclose(key_offsets(target, "B") - key_offsets(target, "A"), [0, 0, 0.25], atol=1e-5)


@pytest.mark.parametrize("mode", ["MIX", "REPLACE"])
def test_no_driver_overrides_the_targets_keyframes(mode):
    source, target = sheets()
    add_key(source, "A", [0, 0, 1]).driver_add("value").driver.expression = "1"
    add_key(target, "A", [0, 0, 2]).keyframe_insert("value", frame=1)
    transfer(shape_keys=True, mode=mode)
    assert len(target.data.shape_keys.animation_data.drivers) == 0


def test_absolute_keys_at_other_frames_are_reported(capfd):
    source, _ = sheets()
    gone = add_key(source, "Gone", [0, 0, 1])
    add_key(source, "Late", [0, 0, 2])
    source.shape_key_remove(gone)
    source.data.shape_keys.use_relative = False
    transfer(shape_keys=True)
    assert "other frames" in capfd.readouterr().out


def test_a_deleted_twin_does_not_count_as_sharing_the_mesh():
    source, target = sheets()
    add_group(source, "bone", 0.5)
    twin = target.copy()
    bpy.context.scene.lbo_match.source = twin  # Keeps it alive, as a marker or a match would.
    transfer(vertex_groups=True)
    assert np.allclose(weights(target, "bone"), 0.5)
