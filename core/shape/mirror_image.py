"""A prepared shape as a mirror shows it. All that is intrinsic stays, and so does every number."""

from dataclasses import replace

import numpy as np

from ..anatomy.head import find_head
from ..mesh import Mesh
from ..surface.cleaning import CleanMesh
from .descriptors import Descriptors
from .patches import Patches
from .preparation import PreparedShape

MIRROR = np.array([-1.0, 1.0, 1.0])


def mirror_image(shape: PreparedShape) -> PreparedShape:
    mesh, clean, surface, moments = shape.mesh, shape.clean, shape.surface, shape.moments
    return replace(
        shape,
        mesh=Mesh(mesh.vertices * MIRROR, mesh.faces[:, ::-1]),
        clean=_reflected(clean),
        head=shape.head and find_head(_reflected(shape.head.mesh)),
        surface=replace(
            surface, vertices=surface.vertices * MIRROR, faces=surface.faces[:, ::-1].copy()
        ),
        moments=replace(
            moments, gradient=-moments.gradient, gradient_signature=-moments.gradient_signature
        ),
        descriptors=mirrored_descriptors(shape.descriptors),
    )


def _reflected(mesh: CleanMesh) -> CleanMesh:
    faces = mesh.faces[:, ::-1].copy()
    return replace(mesh, vertices=mesh.vertices * MIRROR, faces=faces, center=mesh.center * MIRROR)


def mirrored_descriptors(shape: Descriptors) -> Descriptors:
    return replace(
        shape,
        fine=_mirrored(shape.fine),
        coarse=_mirrored(shape.coarse),
        slopes=np.stack([shape.slopes[0], -shape.slopes[1]]),
        detail_gradients=shape.detail_gradients * MIRROR,
        limb_axes=shape.limb_axes * MIRROR,
        crossings=-shape.crossings,
    )


def _mirrored(patches: Patches) -> Patches:
    return replace(patches, points=patches.points * MIRROR, normals=patches.normals * MIRROR)
