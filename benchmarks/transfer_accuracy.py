"""Weights and UVs carried to posed, remeshed assets, by LBO Match and by Blender's Data Transfer.

Run from the project's root. FOLDER holds Fox.glb and CesiumMan.glb.

    .venvs/blender-4.5/bin/python -m benchmarks.transfer_accuracy FOLDER --zip dist/lbo_match-*.zip
"""

import argparse
import math
from pathlib import Path
from typing import Any

from buildtools.install import install


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--zip", type=Path, help="the built extension; by default the sources")
    parser.add_argument("--renders", type=Path, help="a folder for pictures of the textures")
    arguments = parser.parse_args()
    install(arguments.zip)
    from . import rig_cases, rig_measures

    measures = rig_measures.misplaced, rig_measures.stretched, rig_measures.uv_right
    rows = [f"{'':<32}" + "".join(f"{measure.__name__:>11}" for measure in measures)]
    for file, name, frames in rig_cases.ASSETS:
        for frame in frames:
            case = rig_cases.load_case(arguments.folder / file, name, frame)
            for label, method in ("Data Transfer", _data_transfer), ("LBO Match", _lbo_match):
                rig_cases.strip(case.target)
                method(case.source, case.target)
                figures = "".join(f"{measure(case):11.4f}" for measure in measures)
                rows.append(f"{file:<14}{frame:>3} {label:<14}{figures}")
            if arguments.renders:
                original = rig_cases.posed_copy(case.source, frame)
                _render(original, case.target, arguments.renders.absolute() / f"{name}_{frame}.png")
    print("\n".join(rows))  # At the end, clear of the importer's log.


def _lbo_match(source: Any, target: Any) -> None:
    import bpy

    bpy.ops.lbo_match.match(source=source.name, target=target.name)
    bpy.ops.lbo_match.transfer(target=target.name, vertex_groups=True, uv_maps=True, materials=True)


def _data_transfer(source: Any, target: Any) -> None:
    import bpy

    chosen = {
        "object": source,
        "active_object": source,
        "selected_editable_objects": [source, target],
    }
    for data_type in "VGROUP_WEIGHTS", "UV":
        with bpy.context.temp_override(**chosen):
            bpy.ops.object.data_transfer(
                data_type=data_type,
                vert_mapping="POLYINTERP_NEAREST",
                loop_mapping="POLYINTERP_NEAREST",
                layers_select_src="ALL",
                layers_select_dst="NAME",
            )


def _render(original: Any, target: Any, path: Path) -> None:
    """The original on the left and the transferred texture on the right, from two sides."""
    import bpy

    scene, size = bpy.context.scene, max(target.dimensions)
    for obj in scene.objects:
        obj.hide_render = True
    for column, (obj, turn) in enumerate((o, t) for t in (-1, 2) for o in (original, target)):
        shown = bpy.data.objects.new("Shown", obj.data)
        shown.location.x, shown.rotation_euler.z = (column - 1.5) * 0.8 * size, turn
        scene.collection.objects.link(shown)
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.collection.objects.link(scene.camera)
    scene.camera.location = 0, -3 * size, target.dimensions.z / 2
    scene.camera.rotation_euler.x = math.pi / 2
    camera = scene.camera.data
    camera.type, camera.ortho_scale, camera.clip_end = "ORTHO", 3.3 * size, 6 * size
    scene.display.shading.color_type, scene.display.shading.light = "TEXTURE", "FLAT"
    scene.display.render_aa = "FXAA"
    scene.render.engine, scene.render.filepath = "BLENDER_WORKBENCH", str(path)
    scene.render.resolution_x, scene.render.resolution_y = 1800, 620
    bpy.ops.render.render(write_still=True)


if __name__ == "__main__":
    main()
