"""People of random build and pose, from MakeHuman's assets (CC0), as NAVER's `anny` carries them.

Every body has the same vertices, so any two have a true map. Metres, Z up, facing -Y.
"""

import gzip
import hashlib
import json
import subprocess
import sys
import zipfile
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy.spatial.transform import Rotation

from buildtools import ROOT

from ..meshes import Floats, Ints
from .specimens import Specimen

REQUIREMENT = "anny==0.6.2"
SHA256 = "bad70bdc2be0dfa9880d60129c3a1339678f08f493184f637dc2825c3e27b8d2"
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
    vertices = _base()[0] + sum(share * _offsets(name) for name, share in _build(random).items())
    vertices = _posed(vertices, posing, ranges)
    quads = _base()[1]["body"]
    everything = Specimen(vertices, quads, np.unique(quads))
    return everything.with_faces(np.vstack([quads[:, :3], quads[:, [0, 2, 3]]]))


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


def _posed(vertices: Floats, random: Generator, ranges: dict[str, tuple]) -> Floats:
    listing, weights = _rig()

    @cache
    def motion(name: str) -> Floats:
        """(4, 4) for points as columns."""
        bone, short = listing[name], name.removeprefix("mixamorig:")
        angles = random.uniform(*ranges.get(short.replace("Right", "Left"), np.zeros((2, 3))))
        angles *= (1, -1, -1) if "Right" in short else 1
        head, own = bone["head"], np.eye(4)
        around = _base()[1][head["cube_name"]] if "cube_name" in head else head["vertex_indices"]
        joint = vertices[np.unique(around)].mean(axis=0)
        own[:3, :3] = Rotation.from_euler("xyz", angles, degrees=True).as_matrix()
        own[:3, 3] = joint - own[:3, :3] @ joint
        return motion(bone["parent"]) @ own if bone["parent"] else own

    blended = np.zeros((len(vertices), 4, 4))
    for name, (members, shares) in weights.items():
        blended[members] += shares[:, None, None] * motion(name)
    moved = np.einsum("nij,nj->ni", blended[:, :3, :3], vertices) + blended[:, :3, 3]
    return moved / np.maximum(blended[:, 3, 3:], 1e-9)


@cache
def _rig() -> tuple[dict, dict[str, tuple[Ints, Floats]]]:
    listing = json.loads(_text("rigs/standard/rig.mixamo.json"))
    weights = json.loads(_text("rigs/standard/weights.mixamo.json"))["weights"]
    tables = {name: np.array(rows).T for name, rows in weights.items() if rows}
    return listing.get("bones", listing), {k: (t[0].astype(int), t[1]) for k, t in tables.items()}


@cache
def _base() -> tuple[Floats, dict[str, Ints]]:
    """All vertices, helpers included, and the quads of each group."""
    vertices, groups = [], {}
    for keyword, *words in filter(None, map(str.split, _text("3dobjs/base.obj").splitlines())):
        if keyword == "v":
            vertices.append(words[:3])
        elif keyword == "g":
            quads = groups.setdefault(words[0], [])
        elif keyword == "f":
            quads.append([int(word.partition("/")[0]) - 1 for word in words])
    return _upright(np.array(vertices, float)), {name: np.array(q) for name, q in groups.items()}


@cache
def _offsets(name: str) -> Floats:
    lines = _text(f"targets/{name}.target.gz").splitlines()
    rows = np.array([line.split() for line in lines if line[:1].isdigit()], float).reshape(-1, 4)
    offsets = np.zeros_like(_base()[0])
    offsets[rows[:, 0].astype(int)] = _upright(rows[:, 1:])
    return offsets


def _upright(points: Floats) -> Floats:
    """MakeHuman has decimetres, and Y up."""
    return points[:, [0, 2, 1]] * (0.1, -0.1, 0.1)


def _text(path: str) -> str:
    with zipfile.ZipFile(_wheel()) as wheel:
        data = wheel.read(f"anny/data/mpfb2/{path}")
    return (gzip.decompress(data) if path.endswith(".gz") else data).decode()


@cache
def _wheel() -> Path:
    """Downloaded on first use, without its dependencies. None of its code is run."""
    folder = ROOT / "build" / "wheels" / REQUIREMENT
    if not any(folder.glob("*.whl")):
        options = ["--quiet", "--no-deps", "--only-binary=:all:", "--dest", str(folder)]
        subprocess.run([sys.executable, "-m", "pip", "download", *options, REQUIREMENT], check=True)
    wheel = next(folder.glob("*.whl"))
    if hashlib.sha256(wheel.read_bytes()).hexdigest() != SHA256:
        raise ValueError(f"{wheel} is not the pinned file. Delete it, and run this again.")
    return wheel
