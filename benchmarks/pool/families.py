"""Which specimens there are, which part each is in, and the pairs that they make.

A name is "FOLDER/MESH", or "GENERATOR/SEED", and may end in "+DAMAGE:SEED". No mesh, person or
build is in both parts. Constants are chosen on "fit", and "report" is only for reporting.
"""

import re
from functools import lru_cache, partial
from itertools import permutations, product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from buildtools import ROOT

from .. import meshes
from . import creatures, gestures, makehuman, puppets, toons
from .damage import DAMAGE
from .specimens import Specimen, seeded

PARTS = ("fit", "report")
UNRELATED = ("makehuman", "ants", "fish", "hands", "smal")  # No map between two of these is right.
Pair = tuple[str, str]


class Family(NamedTuple):
    group: str  # "people" and poses, "unlike" bodies, "creatures", "scans" or "unrelated".
    pairs: list[Pair]  # In a random order.


def families(data: Path | None, part: str) -> dict[str, Family]:
    """Without `data`, only the generated ones."""
    side = PARTS.index(part)
    builds = [[f"makehuman/{build}.{pose}" for pose in range(3)] for build in range(side, 32, 2)]
    people = [name for poses in builds for name in poses]
    found = {"makehuman": ("people", _orderings(people))}
    standing = [f"makehuman/{build}.standing+fused:0" for build in range(side, 32, 2)]
    pairs = [pair[:: -1 if n % 3 == 0 else 1] for n, pair in enumerate(product(people, standing))]
    found["arms_fused"] = "scans", pairs
    for kind in creatures.KINDS:
        names = [f"{kind}/{seed}" for seed in range(side, 16, 2)]
        found[kind] = "creatures", _orderings(names)
        found[f"calm_{kind}"] = "creatures", _orderings([f"{name}.calm" for name in names])
    found["gestures"] = "creatures", _orderings([f"gestures/{n}" for n in range(side, 40, 2)])
    hands = [f"puppets/{n}{kind}" for n in range(side, 40, 2) for kind in ("", ".human")]
    found["puppets"] = "creatures", _orderings(hands)
    found["toons"] = "creatures", _orderings([f"toons/{n}" for n in range(side, 32, 2)])
    wholes = found["makehuman"][1][::20]
    if data:
        found |= _public(data, side)
        wholes += found["faust"][1][::10] + found["scape"][1] + found["tosca"][1]
    kinds = [name for name in UNRELATED if name in found]
    strangers = zip(*(found[kind][1][::7] for kind in kinds), strict=False)
    mixed = [(one[0], other[1]) for row in strangers for one, other in permutations(row, 2)]
    found["unrelated"] = "unrelated", mixed
    for damage in DAMAGE:
        pairs = [(a, f"{b}+{damage}:{seed}") for seed, (a, b) in enumerate(wholes)]
        found[damage] = "scans", [pair[:: -1 if n % 3 == 0 else 1] for n, pair in enumerate(pairs)]
    return {
        name: Family(group, [pairs[index] for index in seeded(name).permutation(len(pairs))])
        for name, (group, pairs) in found.items()
    }


@lru_cache(maxsize=128)
def specimen(data: Path | None, name: str) -> Specimen:
    """Turned at random, but for a rigged character, which stands as its artist left it."""
    if name.startswith("characters/"):
        with np.load(ROOT / "build" / "pool" / f"{Path(name).name}.npz") as arrays:
            shift = seeded(name).uniform(-100, 100) * np.ptp(arrays["vertices"]), 0, 0
            return Specimen(arrays["vertices"] + shift, arrays["faces"], limbs=arrays["limbs"])
    whole, _, damage = name.partition("+")
    found = _whole(data, *whole.split("/"))
    if damage:
        found = DAMAGE[damage.partition(":")[0]](found, seeded(name))
    return found.turned(seeded(name, "turn"))


def _whole(data: Path | None, folder: str, stem: str) -> Specimen:
    if folder == "makehuman":
        build, _, pose = stem.partition(".")
        ranges = makehuman.ARMS_AT_THE_SIDES if pose == "standing" else makehuman.RANGES
        return makehuman.body(seeded("build", build), seeded("pose", stem), ranges)
    if folder == "gestures":
        return gestures.hand(seeded(folder, stem))
    if folder == "toons":
        return toons.toon(seeded(folder, stem))
    if folder == "puppets":
        build = partial(gestures.hand, as_puppet=True) if stem.endswith(".human") else puppets.hand
        return build(seeded(folder, stem))
    if folder in creatures.KINDS:
        seed, _, calm = stem.partition(".")
        variation = creatures.Variation(seeded(folder, seed), 0.5 if calm else 1)
        return creatures.creature(folder, variation)
    shape, marks = meshes.read_shape(data / folder, stem)
    return Specimen(*shape, marks)


def _public(data: Path, side: int) -> dict[str, tuple[str, list[Pair]]]:
    def listed(name: str) -> list[Pair]:
        lines = (data / f"{name}.pairs").read_text().splitlines()
        return [tuple(f"{Path(name).parent}/{each}" for each in line.split()) for line in lines]

    def own(name: str, pattern: str = "") -> list[str]:
        """Every other mesh of a set."""
        names = {each for pair in listed(name) for each in pair if re.search(pattern, each)}
        return sorted(names)[side::2]

    faust = [f"faust/{path.stem}" for path in sorted(data.glob("faust/*.off"))]
    tosca = [own("tosca/poses", kind) for kind in ("cat", "dog", "horse", "michael")]
    species = list(product(*(own("species/gorilla_human", k) for k in ("_gorilla_", "_man_"))))
    found = {
        # The tens of a number tell the person.
        "faust": ("people", _orderings([name for name in faust if int(name[-2]) % 2 == side])),
        "scape": ("people", _orderings(own("scape/poses"))),
        "tosca": ("people", [pair for names in tosca for pair in _orderings(names)]),
        "smal": ("unlike", _orderings(own("smal/animals"))),
        "species": ("unlike", species + [pair[::-1] for pair in species]),
    }
    for kind in "humans", "fourleg", "hands", "teddies":
        found[kind] = "unlike", _orderings(own(f"watertight/{kind}"))
    # Only the few whole models that these are marked against are in both parts.
    for name in "partial/cuts", "partial/holes", "topkids/fused":
        pairs = listed(name)[side::2]
        found[name] = "scans", pairs + [pair[::-1] for pair in pairs]
    if (ROOT / "build" / "pool").is_dir():
        people = own("characters/people")
        cartoons = own("characters/cartoons", "/(?!male)")  # He is among the people too.
        found["characters"] = "unlike", _orderings(people) + _orderings(own("characters/animals"))
        mixed = [pair for pair in _orderings(people + cartoons) if set(pair) & set(cartoons)]
        found["cartoons"] = "unlike", mixed
    return found


def _orderings(names: list[str]) -> list[Pair]:
    return list(permutations(names, 2))
