"""MakeHuman's random faces as characters of several meshes."""

from functools import cache

import numpy as np

from benchmarks.pool.avatars import random_avatar, with_glasses, with_hair
from benchmarks.pool.specimens import seeded

from . import scenes

MESHES = {"Skin": ["skin"], "Eyes": ["eye"], "Mouth": ["upper teeth", "lower teeth", "mouth"]}


@cache
def bust(seed):
    whole = random_avatar(seeded("tests", seed))
    own = whole.only(whole.center[2] - whole.vertices[:, 2] < 2 * whole.eye_span)
    return with_glasses(with_hair(own, seeded("hair", seed)), seeded("glasses", seed))


def add_avatar(name, face, keys=()):
    """An empty above "<name> Skin", "<name> Eyes", "<name> Mouth" and "<name> Worn"."""
    meshes = []
    for title, labels in (MESHES | {"Worn": ["worn"]}).items():
        if not face.has(*labels).any():
            continue
        part = face.only(face.has(*labels))
        meshes.append(obj := scenes.mesh_object(f"{name} {title}", part.vertices, part.faces))
        for key in (key for key in keys if part.keys[key].any()):
            if obj.data.shape_keys is None:
                obj.shape_key_add(name="Basis")
            block = obj.shape_key_add(name=key, from_mix=False)
            block.points.foreach_set("co", np.float32(part.vertices + part.keys[key]).ravel())
            block.value = 0
    return scenes.empty(name, *meshes)


def key_names(obj):
    return obj.data.shape_keys.key_blocks.keys()[1:] if obj.data.shape_keys else []


def offsets(root, face, key):
    """(n, 3) for the vertices of `face`, from whichever of the root's meshes have the key."""
    found = np.zeros_like(face.vertices)
    for title, labels in MESHES.items():
        obj = next((each for each in root.children if each.name.endswith(title)), None)
        if obj and key in key_names(obj):
            shape = np.array([point.co for point in obj.data.shape_keys.key_blocks[key].points])
            found[face.has(*labels)] = shape - face.vertices[face.has(*labels)]
    return found
