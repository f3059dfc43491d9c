"""Add Face Shapes, and expressions that are transferred."""

from dataclasses import replace

import bpy
import numpy as np
import pytest

from benchmarks.face_measures import EXPRESSIONS, eye_in_sight, failed_checks, measure

from .. import planted, scenes
from ..avatars import add_avatar, bust, key_names, offsets

FACE = bust(1)
KEYS = (*EXPRESSIONS, "eyeBlinkRight", "browInnerUp")


def open_share(root):
    blink = offsets(root, FACE, "eyeBlinkLeft")
    return eye_in_sight(FACE, blink) / eye_in_sight(FACE, 0 * blink)


def matched_to(face):
    add_avatar("Source", bust(0), KEYS).location.x = -1
    target = add_avatar("Target", face)
    bpy.ops.lbo_match.match(source="Source", target="Target")
    return target


def transfer(**options):
    bpy.ops.lbo_match.transfer(target="Target", vertex_groups=False, shape_keys=True, **options)


def test_a_head_gets_all_52_keys_on_the_meshes_that_they_move():
    root = add_avatar("Head", FACE)
    root.rotation_euler, root.scale = (0.4, 2, 1), (30, 30, 30)
    bpy.ops.lbo_match.add_face_shapes(target="Head")
    skin, eyes, mouth, worn = scenes.objects(
        *(f"Head {n}" for n in ("Skin", "Eyes", "Mouth", "Worn"))
    )
    assert {*key_names(skin), *key_names(eyes), *key_names(mouth)} == FACE.keys.keys()
    assert key_names(worn) == [] and "jawOpen" not in key_names(eyes)
    assert not any(key.value for key in skin.data.shape_keys.key_blocks[1:])
    keys = {name: offsets(root, FACE, name) for name in EXPRESSIONS}
    assert failed_checks(measure(FACE, FACE, keys, FACE.vertices)) == []


def test_keys_that_it_has_are_kept_unless_asked(capfd):
    add_avatar("Head", FACE)
    skin = bpy.data.objects["Head Skin"]
    planted.add_key(skin, "JawOpen", 0.01)
    own = skin.data.shape_keys.key_blocks["JawOpen"].points[0].co.copy()
    bpy.ops.lbo_match.add_face_shapes(target="Head")
    assert skin.data.shape_keys.key_blocks["JawOpen"].points[0].co == own
    assert "jawOpen" not in key_names(skin) and "Replace Keys" in capfd.readouterr().out
    bpy.ops.lbo_match.add_face_shapes(target="Head", replace=True, strength=0.5)
    root = skin.parent
    assert offsets(root, FACE, "JawOpen")[:, 2].min() < -0.005
    assert 0.2 < open_share(root) < 0.8


def test_the_selected_mesh_stands_for_its_character():
    add_avatar("Head", FACE)
    scenes.select(bpy.data.objects["Head Worn"])
    bpy.ops.lbo_match.add_face_shapes()
    assert "jawOpen" in key_names(bpy.data.objects["Head Mouth"])


@pytest.mark.parametrize(("flaw", "words"), [("cube", "No face was found"), ("mirror", "Apply it")])
def test_what_cannot_take_them_is_refused(flaw, words):
    if flaw == "cube":
        bpy.ops.mesh.primitive_cube_add()
        bpy.context.object.name = "Head"
    else:
        add_avatar("Head", FACE.only(~FACE.has("worn")))
        bpy.data.objects["Head Skin"].modifiers.new("Mirror", "MIRROR")
    with pytest.raises(RuntimeError, match=words):
        bpy.ops.lbo_match.add_face_shapes(target="Head")
    assert not bpy.data.shape_keys


def test_transferred_keys_can_be_chosen_and_weakened():
    target = matched_to(FACE)
    assert [part.name for part in target.lbo_match.parts] == ["face"]
    transfer(key_names="EYE*, jawOpen")
    skin, worn = scenes.objects("Target Skin", "Target Worn")
    assert sorted(key_names(skin)) == ["eyeBlinkLeft", "eyeBlinkRight", "jawOpen"]
    assert key_names(worn) == [] and open_share(target) < 0.05
    full = offsets(target, FACE, "jawOpen")
    transfer(key_names="jawOpen", key_strength=0.5)
    assert offsets(target, FACE, "jawOpen") == pytest.approx(full / 2, abs=1e-5)
    with pytest.raises(RuntimeError, match='no shape key "jawOpne"'):
        transfer(key_names="jawOpne")


def test_a_face_without_a_mouth_alarms_only_when_a_key_needs_one(capfd):
    """The lips and all behind them are drawn onto one smooth sheet."""
    face = FACE.only(FACE.has("skin", "eye"))
    lips = (face.at("upper lip") + face.at("lower lip")) / 2
    x, y, z = (face.vertices - lips).T
    is_mouth = face.has("skin") & (abs(x) < 0.04) & (z < 0.022) & (z > -0.07) & (y < 0.09)
    sealed = face.only(~(is_mouth & (y > 0.012)))
    x, y, z = (sealed.vertices - lips).T
    is_lip = sealed.has("skin") & (abs(x) < 0.035) & (abs(z) < 0.012) & (y < 0.02)
    patch = np.flatnonzero(is_lip)
    faces = np.where(np.isin(sealed.faces, patch), sealed.landmarks["upper lip"], sealed.faces)
    target = matched_to(replace(sealed, faces=faces[np.ptp(faces, axis=1) > 0]))
    assert not scenes.warned(target, "face")
    transfer(key_names="eye*")
    assert "no mouth" not in capfd.readouterr().out
    transfer(key_names="jawOpen")
    assert "no mouth" in capfd.readouterr().out
