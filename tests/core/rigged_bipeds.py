"""Generated characters with true maps, as the rigging functions take them."""

from functools import cache

import numpy as np
from lbo_match.demo.biped import Proportions, biped
from lbo_match.rigging.body_tree import Skin
from lbo_match.rigging.bones import Bones, frames_toward
from lbo_match.rigging.rig_fit import fit_rig
from lbo_match.transfer.polygons import PolygonMesh
from scipy import sparse

STOCKY = Proportions(head=0.25, arms=0.8, legs=0.7, girth=1.3)
PIECES = ("trousers", "shirt", "coat", "eyes", "hat", "sword")

human = cache(biped)


def plain():
    return human(3000, 0)


def twin():
    return human(2500, 1)


def stocky():
    return human(3000, 2, STOCKY)


def dressed():
    return human(3000, 2, STOCKY, PIECES)


def bones_of(skeleton):
    fronts = np.broadcast_to((0.1, -0.3, 1), skeleton.heads.shape)
    frames = frames_toward(skeleton.heads, skeleton.tails, fronts)
    return Bones(skeleton.parents, skeleton.heads, skeleton.tails, frames)


def polygons(vertices, faces):
    corners = np.arange(faces.size).reshape(-1, 3)
    return PolygonMesh(vertices, faces.ravel(), corners, np.arange(len(faces)))


def true_map(model):
    triangle, barycentric = plain().true_map(model)
    return plain().faces[triangle], barycentric


def fit(model, vertices, mapping=None, bones=None, **options):
    """Rig `model`, whose vertices stand at `vertices`, from the plain biped."""
    source = plain()
    bones = bones or bones_of(source.skeleton)
    weights = np.pad(source.weights, ((0, 0), (0, len(bones) - source.weights.shape[1])))
    skin = Skin.of(source.rest, source.faces, sparse.csr_array(weights))
    target = polygons(vertices, model.faces)
    return fit_rig(bones, skin, target, *(mapping or true_map(model)), **options)


def dense_weights(rig):
    """(n, bones) in the armature's order."""
    return rig.weights @ np.eye(len(rig.bones))[rig.tree.members]


def gaps(points, others):
    return np.linalg.norm(points - others, axis=-1)
