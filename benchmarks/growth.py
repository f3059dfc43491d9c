"""How Transfer and Fit grow with the vertices, Transfer with objects, and Rig Target with bones.

Run from the project's root, in an environment with `bpy`:

    python -m benchmarks.growth --zip ZIP
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from buildtools.install import install, installed

from .resources import Cost, measured

STUD_RADIUS, MUSCLE_LENGTH, MUSCLE_REACH = 0.008, 0.02, 0.04


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zip", type=Path, help="the extension; by default, the sources")
    parser.add_argument("--objects", type=int, nargs=2, default=[60, 300])
    parser.add_argument("--bones", type=int, nargs=2, default=[70, 700])
    arguments = parser.parse_args()
    install(arguments.zip)
    _, few, many = map(_on_subdivided_pair, (1, 1, 3))  # The first run warms up.
    for name, (seconds, before, peak) in many.items():
        print(
            f"RESULT {name}, vertices: 16 times as many take {seconds / few[name].seconds:.1f}, "
            f"{seconds:.1f} s; the process grows from {before:.0f} MB to {peak:.0f} MB"
        )
    _report("Transfer, objects", arguments.objects, _transfer)
    _report("Rig Target, bones", arguments.bones, _rig)
    _report("Rig Target, bones in chains of ten", arguments.bones, lambda count: _rig(count, 10))


def _report(title: str, counts: list[int], seconds: Callable[[int], float]) -> None:
    _, few, many = map(seconds, [counts[0], *counts])  # The first run warms up.
    print(f"RESULT {title}: {counts[1] / counts[0]:.0f} times as many take {many / few:.1f}")


def _on_subdivided_pair(levels: int) -> dict[str, Cost]:
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.lbo_match.add_demo_pair()
    source, target = (bpy.data.objects[f"Demo {side}"] for side in ("Source", "Target"))
    for obj in source, target:
        bpy.context.view_layer.objects.active = obj
        obj.modifiers.new("Finer", "SUBSURF").levels = levels
        obj.modifiers.move(len(obj.modifiers) - 1, 0)
        bpy.ops.object.modifier_apply(modifier="Finer")
    bpy.ops.lbo_match.match(source=source.name, target=target.name)
    return {
        "Fit": measured(lambda: bpy.ops.lbo_match.fit(target=target.name)),
        "Transfer": measured(lambda: bpy.ops.lbo_match.transfer(target=target.name, uv_maps=True)),
    }


def _transfer(count: int) -> float:
    import bpy

    source, target = _two_bipeds()
    for body in source, target:
        for place in np.random.default_rng(0).permutation(_vertices(body))[:count]:
            bpy.ops.mesh.primitive_ico_sphere_add(
                subdivisions=1, radius=STUD_RADIUS, location=place
            )
            bpy.context.object.parent = body.parent
    bpy.ops.lbo_match.match(source=source.parent.name, target=target.parent.name)
    return _timed(bpy.ops.lbo_match.transfer, target=target.parent.name, uv_maps=True)


def _rig(count: int, chain_length: int = 1) -> float:
    import bpy

    source, target = _two_bipeds()
    points, rig = _vertices(source), source.parent
    places = np.random.default_rng(0).permutation(len(points))[: count - len(rig.data.bones)]
    with installed("lbo_match_addon.rigging.armature_arrays").editing(rig) as bones:
        bone = None
        for number, place in enumerate(places.tolist()):
            strongest = max(source.data.vertices[place].groups, key=lambda each: each.weight)
            under = bones[source.vertex_groups[strongest.group].name]
            parent, bone = bone if number % chain_length else under, bones.new(f"muscle{place}")
            bone.head, bone.tail = points[place], points[place] + (0, 0, MUSCLE_LENGTH)
            bone.parent = parent
    for place in places:
        weights = 1 - np.linalg.norm(points - points[place], axis=1) / MUSCLE_REACH
        group = source.vertex_groups.new(name=f"muscle{place}")
        for vertex in np.flatnonzero(weights > 0).tolist():
            group.add([vertex], weights[vertex], "REPLACE")
    bpy.ops.lbo_match.match(source=source.name, target=target.name)
    return _timed(bpy.ops.lbo_match.rig, target=target.name, actions=True)


def _two_bipeds() -> tuple[Any, Any]:
    """The template at rest, and a bare one with other vertices under an empty."""
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.lbo_match.add_template(kind="BIPED")
    source, scene = bpy.context.object, bpy.context.scene
    source.parent.data.pose_position = "REST"
    model = installed("core.demo.biped").biped(4000, seed=1)
    mesh_object = installed("lbo_match_addon.actions.demo_pair").mesh_object
    target = mesh_object(scene.collection, "Target", model.rest, model.faces)
    target.parent = bpy.data.objects.new("Character", None)
    scene.collection.objects.link(target.parent)
    target.parent.location.x = 3
    return source, target


def _vertices(obj: Any) -> Any:
    return np.array([vertex.co for vertex in obj.data.vertices])


def _timed(operator: Any, **options: Any) -> float:
    start = time.process_time()
    operator(**options)
    return time.process_time() - start


if __name__ == "__main__":
    main()
