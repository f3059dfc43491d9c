"""Bare meshes whose true joints are known, and measures of a rig on them."""

from functools import cache

import numpy as np
from lbo_match import Mesh
from lbo_match.autorig.auto_rig import Wishes, auto_rig
from lbo_match.demo.biped import biped
from lbo_match.demo.biped_skeleton import PREFIX
from lbo_match.demo.capsules import capsule_distances
from lbo_match.demo.contour import contour
from lbo_match.plans.catalog import PLANS
from lbo_match.plans.template_bodies import template_body
from lbo_match.rigging.bones import lineage, moved

LIMB_JOINTS = [
    PREFIX + side + bone
    for side in ("Left", "Right")
    for bone in ("Arm", "ForeArm", "Hand", "UpLeg", "Leg", "Foot")
]

person = cache(biped)


@cache
def template(kind):
    return template_body(PLANS[kind], 3000)


def rigged(vertices, faces, **wishes):
    return auto_rig(Mesh(vertices, faces), Wishes(**wishes))


def joints(rig, names):
    skeleton = rig.chains.skeleton
    return moved(skeleton.heads[list(map(skeleton.names.index, names))], rig.to_world)


def true_joints(model, names, pose="T"):
    return model.skeleton.posed_heads(pose)[list(map(model.skeleton.names.index, names))]


def share(rig, word):
    """(n,) the weight on the bones with that `word` in their names, and on those below them."""
    skeleton = rig.chains.skeleton
    is_named = np.array([word in name for name in skeleton.names])
    return rig.weights @ (lineage(skeleton.parents) @ is_named).astype(float)


def played(rig, vertices):
    """(frames, n, 3) in the armature's space."""
    own = moved(vertices, np.linalg.inv(rig.to_world))
    blends = (rig.weights @ motion.reshape(-1, 16) for motion in rig.motions)
    return np.array([moved(own, blend.reshape(-1, 4, 4)) for blend in blends])


def sculpted(*runs, grid=0.025):
    """One surface around runs of balls (x, y, z, radius), and around their mirror images."""
    runs = [np.array(run) * (side, 1, 1, 1) for run in runs for side in (1, -1)]
    starts, ends = (np.vstack([run[part] for run in runs]) for part in (np.s_[:-1], np.s_[1:]))
    balls = np.vstack(runs)
    low, high = (balls[:, :3] - balls[:, 3:]).min(axis=0), (balls[:, :3] + balls[:, 3:]).max(axis=0)
    axes = [np.arange(a - 2.1 * grid, b + 2 * grid, grid) for a, b in zip(low, high, strict=True)]
    return contour(lambda points: capsule_distances(points, starts, ends).min(axis=1), axes)


def joined(*meshes):
    starts = np.cumsum([0, *(len(vertices) for vertices, _ in meshes)])
    faces = [own + start for (_, own), start in zip(meshes, starts, strict=False)]
    return np.vstack([vertices for vertices, _ in meshes]), np.vstack(faces)


# A toy: a trunk, a head on a neck, and legs. Each test gives it other arms.
TOY = (
    [(0, 0, 0.75, 0.17), (0, 0, 1.1, 0.17)],
    [(0, 0, 1.2, 0.07), (0, 0, 1.4, 0.07)],
    [(0, 0, 1.52, 0.17), (0, -0.02, 1.56, 0.17)],
    [(0.11, 0, 0.66, 0.075), (0.12, 0, 0.06, 0.06), (0.12, -0.17, 0.05, 0.05)],
)
