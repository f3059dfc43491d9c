"""Score generated garments in motion, with our weights and with those of Data Transfer.

Run from the project's root. docs/benchmarks.md describes the measures.

    .venvs/blender-4.5/bin/python -m benchmarks.garments --zip ZIP
"""

import argparse
import os
from pathlib import Path
from typing import Any

import numpy as np

from buildtools.install import install

from .garment_cases import GARMENTS, Array, Garment, vertex_normals
from .scenes import installed

LUNGE = {
    "LeftUpLeg": (-70, -10, 0),
    "LeftLeg": (60, 0, 0),
    "RightUpLeg": (30, 10, 0),
    "Spine1": (15, 0, 20),
    "LeftArm": (0, -50, 0),
    "RightArm": (0, 0, 60),
}
COVERED = 0.3  # Skin is under cloth that lies this close along its normal.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zip", type=Path, help="the built extension; by default the sources")
    parser.add_argument("--seed", type=int, default=0, help="of the meshes")
    parser.add_argument("--method", choices=["AUTO", "IN_PLACE"], default="AUTO")
    arguments = parser.parse_args()
    install(arguments.zip)
    model = installed("core.demo.biped").biped(
        6000, arguments.seed, pieces=["shirt", "trousers", "coat"]
    )
    rows = ["| Garment | Found worn | Stretch | Skin showing |", "| --- | --- | --- | --- |"]
    for name, make in GARMENTS.items():
        garment = make(model)
        is_worn, *tables = _weights(model, garment, arguments.method)
        (stretch, skin), (their_stretch, their_skin) = (
            _score(model, garment, each) for each in tables
        )
        rows.append(
            f"| {name.capitalize()} | {'Yes' if is_worn else 'No'} "
            f"| {stretch:.2f} ({their_stretch:.2f}) | {skin:.1%} ({their_skin:.1%}) |"
        )
    print(*rows, sep="\n", flush=True)
    os._exit(0)  # bpy can hang at exit.


def _weights(model: Any, garment: Garment, method: str) -> tuple[bool, Array, Array]:
    """Whether the garment was taken as worn, our weights, and Blender's."""
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True)
    add, collection = (
        installed("lbo_match_addon.actions.demo_pair").mesh_object,
        bpy.context.scene.collection,
    )
    skin, faces = model.piece_mesh("body")
    body = add(collection, "Body", model.posed(garment.pose)[skin], faces)
    for name, column in zip(model.skeleton.names, model.weights[skin].T, strict=True):
        group = body.vertex_groups.new(name=name)
        for vertex in np.flatnonzero(column).tolist():
            group.add([vertex], column[vertex], "REPLACE")
    matched, nearest = (add(collection, name, *garment[1:]) for name in ("Matched", "Nearest"))
    bpy.ops.lbo_match.match(source="Body", target="Matched", method=method)
    bpy.ops.lbo_match.transfer(target="Matched")
    with bpy.context.temp_override(
        object=body, active_object=body, selected_editable_objects=[body, nearest]
    ):
        bpy.ops.object.data_transfer(
            data_type="VGROUP_WEIGHTS",
            vert_mapping="POLYINTERP_NEAREST",
            layers_select_src="ALL",
            layers_select_dst="NAME",
        )
    read = installed("lbo_match_addon.scene.weight_table").read_weights
    return matched.lbo_match.method == "IN_PLACE", read(matched).toarray(), read(nearest).toarray()


def _score(model: Any, garment: Garment, weights: Array) -> tuple[float, float]:
    """The stretch and the share of skin showing, each in the worst of the poses."""
    skinned, (skin, faces) = installed("core.demo.skeleton").skinned, model.piece_mesh("body")
    unposing = np.linalg.inv(model.skeleton.pose_matrices(garment.pose))
    body, edges = (
        model.posed(garment.pose)[skin],
        garment.faces[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2),
    )
    normals = vertex_normals(body, faces)
    covered = np.flatnonzero(_hits(garment.vertices, garment.faces, body, normals))
    stretches, showing = [], []
    prefix = installed("core.demo.biped_skeleton").PREFIX
    for pose in "T", "A", "stride", {prefix + bone: turn for bone, turn in LUNGE.items()}:
        matrices = model.skeleton.pose_matrices(pose) @ unposing
        cloth = skinned(garment.vertices, weights / weights.sum(axis=1, keepdims=True), matrices)
        moved = skinned(body, model.weights[skin], matrices)
        lengths = [
            np.linalg.norm(np.subtract(*each[edges.T]), axis=1)
            for each in (cloth, garment.vertices)
        ]
        stretches.append(np.quantile(lengths[0] / lengths[1], 0.99))
        showing.append(
            _is_outside(
                cloth, garment.faces, moved[covered], vertex_normals(moved, faces)[covered]
            ).mean()
        )
    return max(stretches), max(showing)


def _is_outside(vertices: Array, faces: Array, skin: Array, normals: Array) -> Array:
    """Skin that has cloth just beneath it, and none over it."""
    return _hits(vertices, faces, skin, -normals, COVERED / 6) & ~_hits(
        vertices, faces, skin, normals
    )


def _hits(
    vertices: Array, faces: Array, starts: Array, directions: Array, reach: float = COVERED
) -> Array:
    from mathutils.bvhtree import BVHTree

    tree = BVHTree.FromPolygons(vertices.tolist(), faces.tolist())
    rays = zip(starts.tolist(), directions.tolist(), strict=True)
    return np.array([tree.ray_cast(start, way, reach)[0] is not None for start, way in rays])


if __name__ == "__main__":
    main()
