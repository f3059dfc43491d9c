"""Ways to weight a bare character, behind one signature."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import bpy  # isort: skip  # It provides mathutils.
import numpy as np
from mathutils import Matrix

from .character_cases import CharacterCase, points
from .rig_cases import frozen


@dataclass(frozen=True)
class Weighted:
    meshes: list[Any]
    confidence: float | None = None
    armature: Any = None  # The target's own, if the method fits one.
    match_seconds: float | None = None


def match(case: CharacterCase) -> Weighted:
    """The characters as they are, through Rig Target."""
    start = time.perf_counter()
    confidence, seconds = _match_characters(case), time.perf_counter() - start
    bpy.ops.lbo_match.rig(target=case.root.name)
    return Weighted(case.targets, confidence, case.targets[0].find_armature(), seconds)


def auto(case: CharacterCase) -> Weighted:
    """Auto Rig, which does not look at the source."""
    bpy.ops.lbo_match.auto_rig(target=case.root.name)
    return Weighted(case.targets, case.root.lbo_match.confidence, case.targets[0].find_armature())


def transfer(case: CharacterCase) -> Weighted:
    """The characters as they are, through Transfer."""
    confidence = _match_characters(case)
    bpy.ops.lbo_match.transfer(target=case.root.name)
    return Weighted(case.targets, confidence)


def joined(case: CharacterCase) -> Weighted:
    """Each character joined into one mesh first."""
    source, target = _joined_pair(case)
    bpy.ops.lbo_match.match(source=source.name, target=target.name)
    bpy.ops.lbo_match.transfer(target=target.name)
    return Weighted([target], target.lbo_match.confidence)


def proximity(case: CharacterCase) -> Weighted:
    """Blender's Data Transfer, after giving the source the target's height and center."""
    source, target = _joined_pair(case)
    boxes = [np.quantile(points([obj]), (0, 1), axis=0) for obj in (source, target)]
    scale = np.ptp(boxes[1][:, 2]) / np.ptp(boxes[0][:, 2])
    shift = boxes[1].mean(axis=0) - scale * boxes[0].mean(axis=0)
    source.data.transform(Matrix.Translation(shift) @ Matrix.Scale(scale, 4))
    with bpy.context.temp_override(
        object=source, active_object=source, selected_editable_objects=[source, target]
    ):
        bpy.ops.object.data_transfer(
            data_type="VGROUP_WEIGHTS",
            vert_mapping="POLYINTERP_NEAREST",
            layers_select_src="ALL",
            layers_select_dst="NAME",
        )
    return Weighted([target])


def _match_characters(case: CharacterCase) -> float:
    bpy.ops.lbo_match.match(source=case.armature.name, target=case.root.name)
    return case.root.lbo_match.confidence


def _joined_pair(case: CharacterCase) -> tuple[Any, Any]:
    sources = [frozen(obj, "Part") for obj in case.sources]
    for objects in sources, case.targets:
        if len(objects) > 1:
            chosen = {"active_object": objects[0], "selected_editable_objects": objects}
            with bpy.context.temp_override(**chosen):
                bpy.ops.object.join()
    return sources[0], case.targets[0]


METHODS: dict[str, Callable[[CharacterCase], Weighted]] = {
    method.__name__: method for method in (match, auto, transfer, joined, proximity)
}
