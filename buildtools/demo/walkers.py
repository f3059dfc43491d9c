"""The demo's end: bare characters of other builds, rigged from the templates, and walking."""

from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Euler

from ..install import installed
from .figure import Figure

VIEW = Euler((1.45, 0, 0.85))
FRAMES = (1, 8, 15)
CELL_SIZES = {"BIPED": 2.2, "QUADRUPED": 3.1}
FUR = (0.8, 0.3, 0.08)
CLOTHES = {
    "body": (0.8, 0.5, 0.35),
    "trousers": (0.05, 0.12, 0.3),
    "shirt": (0.75, 0.12, 0.08),
    "eyes": (0.01, 0.01, 0.01),
    "hat": (0.25, 0.13, 0.05),
}


def add_walkers(picture: Path) -> None:
    """Add them to the scene, and draw a row for each."""
    figure = Figure(columns=3 + len(FRAMES), rows=2, view=VIEW, has_row_labels=False)
    scene = bpy.context.scene
    for row, (kind, add_target) in enumerate([("BIPED", _add_farmer), ("QUADRUPED", _add_pup)]):
        scene.frame_set(1)
        size, (root, meshes) = CELL_SIZES[kind], add_target()
        bpy.ops.lbo_match.add_template(kind=kind)
        source = bpy.context.active_object
        source.color, source.parent.data.pose_position = (0.55, 0.55, 0.55, 1), "REST"
        figure.add_character(0, row, [source], size, source.parent)
        figure.add_character(1, row, meshes, size)

        bpy.ops.lbo_match.match(source=source.name, target=root.name)
        bpy.ops.lbo_match.rig(target=root.name, actions=True)
        rig = meshes[0].find_armature()
        rig.data.pose_position = "REST"
        figure.add_character(2, row, meshes, size, rig)
        rig.data.pose_position = source.parent.data.pose_position = "POSE"
        for column, frame in enumerate(FRAMES, start=3):
            scene.frame_set(frame)
            figure.add_character(column, row, meshes, size)
        bpy.ops.lbo_match.clear(target=root.name)
    for column, label in (
        (0, "Rigged source"),
        (1, "Bare target"),
        (2, "Fitted rig"),
        (4, "Walking"),
    ):
        figure.label_column(column, label)
    figure.render(picture)
    bpy.data.scenes.remove(figure.scene)
    scene.frame_set(1)


def _add_farmer() -> tuple[Object, list[Object]]:
    bipeds = installed("core.demo.biped")
    build = bipeds.Proportions(head=0.24, arms=0.85, legs=0.7, girth=1.35)
    model = bipeds.biped(7000, seed=1, proportions=build, pieces=list(CLOTHES)[1:])
    root, vertices, meshes = bpy.data.objects.new("Farmer", None), model.posed("stride"), []
    bpy.context.scene.collection.objects.link(root)
    for name, color in CLOTHES.items():
        rows, faces = model.piece_mesh(name)
        meshes.append(_add_mesh(f"Farmer {name.title()}", vertices[rows], faces, color))
        meshes[-1].parent = root
    root.location.x = 4
    return root, meshes


def _add_pup() -> tuple[Object, list[Object]]:
    """The creature with short legs, a stout body and a large head, rearing up."""
    model = installed("core.demo.creature").creature(6000, seed=1)
    skeletons, skeleton = installed("core.demo.skeleton"), installed("core.demo.creature").SKELETON

    def rebuilt(points: np.ndarray) -> np.ndarray:
        neck = np.array([0, -0.75, 1.3])
        growth = np.interp((points - neck) @ (0, -0.5, 0.85), (-0.25, 0.1), (1, 1.35))
        x, y, z = (neck + growth[:, None] * (points - neck)).T
        return np.column_stack([1.25 * x, 0.85 * y, z - np.interp(z, (0.15, 0.7), (0, 0.2))])

    motions = replace(skeleton, heads=rebuilt(skeleton.heads)).pose_matrices("rear")
    vertices = skeletons.skinned(rebuilt(model.rest), model.weights, motions)
    pup = _add_mesh("Pup", vertices, model.faces, FUR)
    pup.location.x = 6.5
    return pup, [pup]


def _add_mesh(name: str, vertices: np.ndarray, faces: np.ndarray, color: tuple) -> Object:
    add = installed("lbo_match_addon.actions.demo_pair").mesh_object
    obj = add(bpy.context.scene.collection, name, vertices, faces)
    obj.color = (*color, 1)
    return obj
