"""People of random build and pose. All have the same vertices, so any two have a true map."""

from functools import cache
from itertools import product

import numpy as np
from numpy.random import Generator
from scipy.spatial.transform import Rotation

from buildtools.makehuman import base, body_shape, bones

from ..meshes import Floats, Ints
from .specimens import Specimen

PROPORTIONS = (
    *(f"arms/measure-{part}-length" for part in ("upperarm", "lowerarm")),
    *(f"legs/measure-{part}-height" for part in ("upperleg", "lowerleg")),
    *(f"torso/measure-{part}" for part in ("shoulder-dist", "waist-circ", "hips-circ")),
    "torso/measure-napetowaist-dist",
)
# The least and the most turn about X, Y and Z, in degrees, for the middle and the left.
RANGES = {
    **dict.fromkeys(("Spine", "Spine1", "Spine2"), ((-8, -8, -12), (15, 8, 12))),
    **dict.fromkeys(("Neck", "Head"), ((-15, -10, -25), (15, 10, 25))),
    "LeftArm": ((-40, -90, -50), (30, 15, 20)),
    "LeftForeArm": ((-60, -10, -20), (20, 10, 10)),
    "LeftHand": ((-25, -25, -25), (25, 25, 25)),
    "LeftUpLeg": ((-75, -25, -10), (20, 0, 20)),
    "LeftLeg": ((0, 0, 0), (95, 0, 0)),
    "LeftFoot": ((-20, 0, -10), (30, 0, 10)),
}
ARMS_AT_THE_SIDES = {
    "LeftArm": ((-5, 36, -5), (5, 44, 5)),
    "LeftForeArm": ((10, -5, 0), (40, 5, 20)),
    "LeftUpLeg": ((-10, 0, -5), (10, 6, 5)),
}


def body(random: Generator, posing: Generator, ranges: dict[str, tuple] = RANGES) -> Specimen:
    """A build from `random`, in a pose from `posing`."""
    vertices, faces = posed(built(random), random_turns(posing, ranges)), triangles("body")
    return Specimen(vertices, faces, np.unique(faces)).with_faces(faces)


def built(random: Generator) -> Floats:
    """All vertices, helpers included."""
    shares = _build(random)
    return base().vertices + sum(share * body_shape(name) for name, share in shares.items())


def triangles(*groups: str) -> Ints:
    quads = np.vstack([base().quads[name] for name in groups])
    return np.vstack([quads[:, :3], quads[:, [0, 2, 3]]])


def random_turns(random: Generator, ranges: dict[str, tuple]) -> dict[str, Rotation]:
    """Drawn from each bone that has skin toward the root."""
    turns: dict[str, Rotation] = {}
    for name in (name for name, bone in bones().items() if len(bone.members)):
        while name and name not in turns:
            angles = random.uniform(*ranges.get(name.replace("Right", "Left"), np.zeros((2, 3))))
            angles *= (1, -1, -1) if "Right" in name else 1
            turns[name] = Rotation.from_euler("xyz", angles, degrees=True)
            name = bones()[name].parent
    return turns


def posed(vertices: Floats, turns: dict[str, Rotation]) -> Floats:
    """Each bone turns about its head, in the axes of the body at rest."""

    @cache
    def motion(name: str) -> Floats:
        """(4, 4) for points as columns."""
        bone, own = bones()[name], np.eye(4)
        joint = vertices[bone.head].mean(axis=0)
        own[:3, :3] = turns.get(name, Rotation.identity()).as_matrix()
        own[:3, 3] = joint - own[:3, :3] @ joint
        return motion(bone.parent) @ own if bone.parent else own

    blended = np.zeros((len(vertices), 4, 4))
    for name, bone in bones().items():
        blended[bone.members] += bone.weights[:, None, None] * motion(name)
    moved = np.einsum("nij,nj->ni", blended[:, :3, :3], vertices) + blended[:, :3, 3]
    return np.where(blended[:, 3, 3:] > 0, moved / np.maximum(blended[:, 3, 3:], 1e-9), vertices)


def _build(random: Generator) -> dict[str, float]:
    sex, age = random.choice(["female", "male"]), random.choice(["child", "young", "young", "old"])
    origins = zip(("african", "asian", "caucasian"), random.dirichlet([1, 1, 1]), strict=True)
    shares = {f"macrodetails/{origin}-{sex}-{age}": share for origin, share in origins}
    kinds = product(("min", "average", "max"), repeat=2)
    for (muscle, weight), share in zip(kinds, random.dirichlet([0.3] * 9), strict=True):
        shares[f"macrodetails/universal-{sex}-{age}-{muscle}muscle-{weight}weight"] = share
    for name, share in zip(PROPORTIONS, random.uniform(-0.6, 0.6, len(PROPORTIONS)), strict=True):
        shares[f"{name}-{'incr' if share > 0 else 'decr'}"] = abs(share)
    return shares
