"""How well a target plays a source's clip: its limbs' directions, and its feet on the floor."""

from typing import Any, NamedTuple

import bpy
import numpy as np

from .character_cases import points
from .character_parts import FINGERS, finger, limb_bones

PEOPLE = (
    [f"arm {each}" for each in ("upper", "lower", "hand")],
    [f"leg {each}" for each in ("upper", "lower", "foot")],
)
ANIMALS = (
    ["BackLeg", "BackUpperLeg", "BackLowerLeg", "IKBackLeg"],
    ["FrontUpperLeg", "FrontLowerLeg", "IKFrontLeg"],
)
# As shares of the leg's length.
SOLE, PLANTED = 0.03, 0.02


class Character:
    """An artist's rig at rest, with what its names say. They may then be taken away."""

    def __init__(self, rig: Any) -> None:
        self.rig, bones = rig, rig.pose.bones
        self.is_animal = "IKBackLeg.L" in bones
        if self.is_animal:
            self.limbs = [[bones[f"{n}.{side}"] for n in limb] for limb in ANIMALS for side in "LR"]
        else:
            starts = limb_bones(rig)
            self.limbs = [[starts[f"{side} {n}"] for n in limb] for limb in PEOPLE for side in "LR"]
        self.legs = self.limbs if self.is_animal else self.limbs[2:]
        self.names = {bone: bone.name for bone in bones}
        self.fingers = {
            bone: finger(bone) for bone in bones if finger(bone) and "leaf" not in bone.name
        }
        heads = [np.array([rig.matrix_world @ b.bone.head_local for b in leg]) for leg in self.legs]
        self.leg = float(np.mean([_length(np.diff(each, axis=0)).sum() for each in heads]))
        self.meshes = [
            obj for obj in rig.children_recursive if obj.type == "MESH" and obj.find_armature()
        ]
        self.floor = float(points(self.meshes)[:, 2].min())
        self._soles = [self._sole(each[-1]) for each in heads]

    def play(self, frames: np.ndarray, pose: Any = None) -> "Motion":
        """`pose` is called at each frame."""
        joints, soles = [], []
        for frame in frames.tolist():
            bpy.context.scene.frame_set(int(frame // 1), subframe=frame % 1)
            if pose:
                pose()
            world = self.rig.matrix_world
            joints.append([np.array([world @ bone.head for bone in limb]) for limb in self.limbs])
            soles.append([world @ bone.matrix @ place for bone, place in self._soles])
        spans = [np.concatenate([np.diff(limb, axis=0) for limb in each]) for each in joints]
        return Motion(np.array(spans), np.array(soles))

    def _sole(self, ankle: np.ndarray) -> tuple[Any, Any]:
        """The middle of the front half of the sole: the bone that moves it, and where on that."""
        from mathutils import Vector

        every = points(self.meshes)
        low = np.flatnonzero(every[:, 2] < every[:, 2].min() + SOLE * self.leg)
        ankles = np.array([self.rig.matrix_world @ leg[-1].bone.head_local for leg in self.legs])
        own = low[(ankles[_length(every[low, None] - ankles).argmin(axis=1)] == ankle).all(axis=1)]
        own = own if len(own) else np.argsort(_length(every - ankle))[:20]
        own = own[every[own, 1] <= (every[own, 1].min() + every[own, 1].max()) / 2]
        vertices = [(obj, vertex) for obj in self.meshes for vertex in obj.data.vertices]
        totals: dict[str, float] = {}
        for obj, vertex in (vertices[row] for row in own):
            for each in vertex.groups:
                name = obj.vertex_groups[each.group].name
                totals[name] = totals.get(name, 0) + each.weight
        bone = self.rig.pose.bones[max(totals, key=totals.__getitem__)]
        return bone, (self.rig.matrix_world @ bone.bone.matrix_local).inverted() @ Vector(
            every[own].mean(axis=0)
        )


class Motion(NamedTuple):
    spans: np.ndarray  # (f, k, 3) the segments of all limbs
    soles: np.ndarray  # (f, feet, 3)


def limb_degrees(truth: Motion, found: Motion) -> float:
    sines, cosines = (
        _length(np.cross(truth.spans, found.spans)),
        (truth.spans * found.spans).sum(axis=-1),
    )
    return float(np.degrees(np.arctan2(sines, cosines)).mean())


def slides(truth: Motion, found: Motion, source: Character, target: Character) -> list[float]:
    """For each time that a sole of the source is down: how far the target's strays from its path,
    to scale, in percent of the leg. In a clip that stays in place, that path is a treadmill's."""
    result, floor = [], source.floor
    for path, own in zip(truth.soles.swapaxes(0, 1), found.soles.swapaxes(0, 1), strict=True):
        is_down = path[:, 2] < floor + (SOLE / 2 + PLANTED) * source.leg
        strays = (own / target.leg - path / source.leg)[:, :2]
        for run in np.split(
            np.flatnonzero(is_down), np.flatnonzero(np.diff(np.flatnonzero(is_down)) > 1) + 1
        ):
            if len(run) > 2:
                result.append(100 * float(_length(strays[run] - strays[run[0]]).max()))
    return result


def pairs_right(source: Character, target: Character) -> tuple[list[bool], list[bool]]:
    """By the pairs that Retarget shows: for the limbs' bones, and for the fingers'."""
    record, others = target.rig.lbo_match_retarget, source.rig.pose.bones
    pairs = {pair.name: others.get(pair.source) for pair in record.skeletons[record.shown].pairs}
    limbs = [
        pairs.get(bone.name) == model
        for own, other in zip(target.limbs, source.limbs, strict=True)
        for bone, model in zip(own, other, strict=True)
    ]
    has_five = min(len(set(each.fingers.values())) for each in (source, target)) == 2 * len(FINGERS)
    paired = [bone for bone in target.fingers if pairs.get(bone.name) and has_five]
    return limbs, [source.fingers.get(pairs[bone.name]) == target.fingers[bone] for bone in paired]


def _length(vectors: np.ndarray) -> np.ndarray:
    return np.linalg.norm(vectors, axis=-1)
