"""Two artists' characters as a case: one as imported, the other bare, with its truth kept."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy  # isort: skip  # It provides mathutils.
import numpy as np
from mathutils import Matrix, Quaternion, Vector

from .character_parts import finger, joints, limb_bones, part, skull
from .hand_variations import with_hands
from .rig_cases import frozen

Weights = dict[str, np.ndarray]


@dataclass(frozen=True)
class CharacterCase:
    """The source's `armature` and meshes; the target's meshes under the empty `root`."""

    armature: Any
    sources: list[Any]
    root: Any
    targets: list[Any]
    areas: np.ndarray  # Each target vertex's share of the area.
    size: float  # The target's longest side.
    true_parts: Weights
    true_fingers: Weights
    true_skull: Weights
    true_joints: dict[str, Vector]


def stage(
    folder: Path,
    names: list[str],
    *,
    arms_down: bool,
    turn: bool,
    template: str | None = None,
    hands: str | None = None,
) -> CharacterCase:
    """Replace the scene. The source is at rest, and the target stands to one side."""
    bpy.ops.wm.read_homefile(use_empty=True)
    original, skinned = load(folder / f"{names[1]}.glb")
    if hands:
        skinned = with_hands(hands, original, skinned)
    if arms_down:
        _lower_arms(original)
    truth = [labeled_weights(skinned, original, label) for label in (part, finger, skull)]
    targets, places = [frozen(obj, "Part") for obj in skinned], joints(original)
    size = np.ptp(points(targets), axis=0).max()
    root = bpy.data.objects.new("Target", None)
    bpy.context.scene.collection.objects.link(root)
    for obj in targets:
        obj.vertex_groups.clear()
        obj.parent = root
    for obj in set(bpy.data.objects) - {root, *targets}:
        bpy.data.objects.remove(obj)

    armature, sources = _template(template) if template else load(folder / f"{names[0]}.glb")
    root.location.x = 2 * max(size, np.abs(points(sources)).max())
    if turn:
        random = np.random.default_rng(zlib.crc32(" ".join(names).encode()))
        root.rotation_euler = Quaternion(random.normal(size=4)).normalized().to_euler()
    bpy.context.view_layer.update()
    places = {label: root.matrix_world @ place for label, place in places.items()}
    areas = area_shares(targets)
    return CharacterCase(armature, sources, root, targets, areas, size, *truth, places)


def load(path: Path) -> tuple[Any, list[Any]]:
    """Import a character at rest; return its armature and skinned meshes. Props are left out."""
    before = set(bpy.data.objects)
    bpy.ops.import_scene.gltf(filepath=str(path))
    new = sorted(set(bpy.data.objects) - before, key=lambda obj: obj.name)
    meshes = [obj for obj in new if any(each.type == "ARMATURE" for each in obj.modifiers)]
    armature = max((obj.find_armature() for obj in meshes), key=lambda obj: len(obj.data.bones))
    for obj in new:
        obj.animation_data_clear()
        if obj.type == "MESH" and obj not in meshes:
            bpy.data.objects.remove(obj)
    for bone in armature.pose.bones:
        bone.matrix_basis = Matrix()
    bpy.context.view_layer.update()
    return armature, meshes


def _template(kind: str) -> tuple[Any, list[Any]]:
    """As Add Template leaves it, in the first frame of its walk."""
    bpy.ops.lbo_match.add_template(kind=kind)
    return bpy.context.active_object.parent, [bpy.context.active_object]


def points(objects: list[Any]) -> np.ndarray:
    return np.array([obj.matrix_world @ each.co for obj in objects for each in obj.data.vertices])


def labeled_weights(objects: list[Any], armature: Any, label: Callable[[Any], str]) -> Weights:
    """(n,) weights under each label. A vertex with no weight has none under any label."""
    count, first = sum(len(obj.data.vertices) for obj in objects), 0
    table: Weights = {}
    for obj in objects:
        bones = [armature.data.bones.get(group.name) for group in obj.vertex_groups]
        columns = [bone and table.setdefault(label(bone), np.zeros(count)) for bone in bones]
        for vertex in obj.data.vertices:
            for member in vertex.groups:
                if columns[member.group] is not None:
                    columns[member.group][first + vertex.index] += member.weight
        first += len(obj.data.vertices)
    total = sum(table.values(), np.zeros(count))
    return {name: column / np.maximum(total, 1e-9) for name, column in table.items()}


def _lower_arms(armature: Any) -> None:
    """From a T pose to an A pose, the commonest difference between two characters."""
    for side in "LR":
        at = joints(armature)
        if f"{side} arm lower" not in at:
            return
        bone, shoulder = limb_bones(armature)[f"{side} arm upper"], at[f"{side} arm upper"]
        along = (at[f"{side} arm lower"] - shoulder).normalized()
        goal = Vector((along.x, along.y, 0)).normalized() * 0.707 + Vector((0, 0, -0.707))
        turn = along.rotation_difference(goal).to_matrix().to_4x4()
        turn = Matrix.Translation(shoulder) @ turn @ Matrix.Translation(-shoulder)
        bone.matrix = armature.matrix_world.inverted() @ turn @ armature.matrix_world @ bone.matrix
        bpy.context.view_layer.update()


def area_shares(objects: list[Any]) -> np.ndarray:
    areas = [np.zeros(len(obj.data.vertices)) for obj in objects]
    for obj, own in zip(objects, areas, strict=True):
        for face in obj.data.polygons:
            own[list(face.vertices)] += face.area / len(face.vertices)
    return np.concatenate(areas) / np.concatenate(areas).sum()
