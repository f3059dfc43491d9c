"""Generated people in clothes, and measures of the weights that a map carries between them."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
from lbo_match import Mesh, prepare
from lbo_match.demo.biped import SKELETON, Proportions, biped
from lbo_match.geometry.triangles import vertex_areas

CLOTHES = ("trousers", "shirt", "coat")
FINGER = re.compile("(Left|Right)Hand(Thumb|Index|Middle|Ring|Pinky)")
PART = re.compile("(Left|Right)(Hand|ForeArm|Arm|UpLeg|Leg|Foot|Toe)|Head")


@cache
def person(*pieces, seed=0, **proportions):
    return biped(3500, seed, Proportions(**proportions), pieces)


def without_hidden_skin(model):
    """As game artists leave it: the trunk, the legs and the upper arms are deleted."""
    x, _, z = model.standard.T
    hidden = (model.piece == 0) & (z > 0.2) & (z < 1.5) & (abs(x) < 0.38)
    return replace(model, faces=model.faces[~hidden[model.faces].all(axis=1)])


def as_plates(model, gap=0.1):
    """Cut into rigid plates like a robot, each of which has shrunk by the share `gap`."""
    groups = grouped(PART)
    plate = (model.weights @ groups)[model.faces].sum(axis=1).argmax(axis=1)
    keys, faces = np.unique(model.faces * len(groups) + plate[:, None], return_inverse=True)
    vertex, plate = np.divmod(keys, len(groups))
    points, weights = model.rest[vertex], model.weights[vertex]
    for own in (plate == each for each in np.unique(plate)):
        points[own] += gap * (points[own].mean(axis=0) - points[own])
        weights[own] = np.eye(len(groups))[weights[own].sum(axis=0).argmax()]
    kept = {"standard": model.standard[vertex], "piece": model.piece[vertex]}
    return replace(model, rest=points, faces=faces.reshape(-1, 3), weights=weights, **kept)


def mesh_of(model, pose="T"):
    return Mesh(model.posed(pose), model.faces)


@cache
def prepared_person(*pieces):
    return prepare(mesh_of(person(*pieces)))


def on_piece(model, name):
    return model.piece == model.piece_names.index(name)


def grouped(pattern):
    """(bones, groups) by what `pattern` finds in their names. Group 0 is where it finds nothing."""
    found = [pattern.search(name) for name in SKELETON.names]
    _, group = np.unique([each[0] if each else "" for each in found], return_inverse=True)
    return np.eye(group.max() + 1)[group]


def misplaced(found, source, target):
    """The share of weight, by area, that ends on another part of the body."""
    got, true = found.transfer(source.weights) @ grouped(PART), target.weights @ grouped(PART)
    areas = vertex_areas(target.rest, target.faces)
    return 1 - np.average(np.minimum(got, true).sum(axis=1), weights=areas)


def fingers_right(found, source, target):
    """The share of the fingers' area that ends on the same finger."""
    got = (found.transfer(source.weights) @ grouped(FINGER)).argmax(axis=1)
    true = (target.weights @ grouped(FINGER)).argmax(axis=1)
    return np.average(got == true, weights=vertex_areas(target.rest, target.faces) * (true > 0))
