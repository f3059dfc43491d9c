"""MakeHuman's random faces and hands, whose parts and true maps are known."""

from dataclasses import replace
from functools import cache

import numpy as np
from lbo_match import Mesh
from lbo_match.anatomy.head import find_head
from lbo_match.transfer.carrier import Carrier
from lbo_match.transfer.polygons import from_triangles

from benchmarks.pool.avatars import random_avatar
from benchmarks.pool.specimens import seeded


@cache
def avatar(seed):
    return random_avatar(seeded("tests", seed))


@cache
def bust(seed):
    whole = avatar(seed)
    return whole.only(whole.center[2] - whole.vertices[:, 2] < 2 * whole.eye_span)


def expressing(face, **strengths):
    offsets = sum(strength * face.keys[name] for name, strength in strengths.items())
    return replace(face, vertices=face.vertices + offsets)


def mesh_of(face, shift=0):
    """One that is shifted also lacks a face, so that the order of its vertices says nothing."""
    return Mesh(face.vertices + np.array([shift, 0, 0]), face.faces[: -1 if shift else None])


def head_of(vertices, faces):
    return find_head(from_triangles(vertices, faces).modeled)


def carrier_of(source, target, match):
    meshes = (from_triangles(each.vertices, each.faces) for each in (source, target))
    return Carrier(*meshes, match.triangle, match.corners, match.barycentric)
