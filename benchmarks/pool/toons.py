"""The demo's biped in cartoon builds, with a head of up to half its height."""

import re
from importlib import import_module

import numpy as np
from numpy.random import Generator

from .specimens import Specimen

LIMB = re.compile("(Left|Right)(?=Arm|ForeArm|Hand)|(Left|Right)(?=UpLeg|Leg|Foot|Toe)|Head")


def toon(random: Generator) -> Specimen:
    """Its truth is the limb of each vertex, as for a rigged character."""
    demo = import_module("lbo_match.demo.biped")
    head, (arms, legs) = random.uniform(1 / 8, 1 / 2), random.uniform(0.55, 1.1, 2)
    build = demo.Proportions(head, arms, legs, girth=random.uniform(0.9, 1.6))
    pieces = [name for name in ("hat", "tail") if random.random() < 0.25]
    model = demo.biped(3500, random.integers(1000), build, pieces)
    found = [LIMB.search(name) for name in demo.SKELETON.names]
    names = [f"{each[0]} {each.lastindex}" if each else "" for each in found]
    limb_of_bone = np.unique(names, return_inverse=True)[1]  # The torso's sorts first.
    vertices = model.posed(str(random.choice(["T", "A", "stride"])))
    return Specimen(vertices, model.faces, limbs=limb_of_bone[model.weights.argmax(axis=1)])
