"""Write the rigged characters as arrays, so that the pool can do without Blender.

python -m benchmarks.pool.export_characters FOLDER    # in an environment with `bpy`
"""

import sys
from pathlib import Path

import bpy
import numpy as np

from buildtools import ROOT

from ..character_cases import labeled_weights, load
from ..character_parts import part

EXPORTED = ROOT / "build" / "pool"
LIMBS = ["torso", "head", "tail"]
LIMBS += [f"{side} {limb}" for limb in ("arm", "leg", "front", "back") for side in "LR"]


def main(data: Path) -> None:
    EXPORTED.mkdir(parents=True, exist_ok=True)
    for path in sorted(data.glob("characters/*.glb")):
        bpy.ops.wm.read_homefile(use_empty=True)
        armature, objects = load(path)
        vertices, faces = [], []
        for obj in objects:
            shown = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
            first = len(vertices)
            faces += [np.add(each.vertices, first) for each in shown.data.loop_triangles]
            vertices += [shown.matrix_world @ each.co for each in shown.data.vertices]
        weights = labeled_weights(objects, armature, lambda bone: " ".join(part(bone).split()[:2]))
        table = [weights.get(limb, np.zeros(len(vertices))) for limb in LIMBS]
        np.savez(
            EXPORTED / path.stem, vertices=vertices, faces=faces, limbs=np.argmax(table, axis=0)
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
