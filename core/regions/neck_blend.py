"""Handing over from the head's map to the body's, without a step."""

import numpy as np

from ..anatomy.face_search import HEAD_RADIUS, SKULL
from ..anatomy.head import FACE, FACE_RADIUS, Head
from ..anatomy.roles import Role
from ..arrays import Floats, bell, length
from ..geometry.rotations import nearest_rotation
from ..geometry.triangles import interpolate, positions_in, vertex_normals
from ..shape.preparation import PreparedShape
from . import region_fit
from .heads import HeadMap
from .region_fit import Placed, RegionFit

# In head coordinates, from the middle of the face.
DOWN_THE_NECK, NECK_FROM, NECK_TO = np.array([0, -0.94, -0.34]), 1.4, 2.2
TEMPLES = 1.8
OFF_SOURCE = 0.3  # Skin that the fit leaves this far off has no counterpart in the source's head.


def blended_with_body(
    source: PreparedShape,
    target: PreparedShape,
    heads: tuple[Head, Head],
    found: HeadMap,
    body_points: Floats,
    skull_share: float,
) -> RegionFit:
    """The body's map has the clean vertices at `body_points`, and keeps that share of the skull."""
    (fixed, moving), own = heads, found.vertices
    share = np.interp((moving.points[own] - FACE) @ DOWN_THE_NECK, (NECK_FROM, NECK_TO), (1, 0))
    share *= np.interp(moving.from_face[own], (FACE_RADIUS, TEMPLES), (1, 1 - skull_share))
    share *= bell(found.gaps, OFF_SOURCE)
    is_part = (moving.from_face[own] < FACE_RADIUS) | (moving.roles[own] != Role.SKIN)
    is_part |= np.isin(own, moving.site.vertices[moving.inside > 0])
    share[is_part | (share > 0.95)] = 1

    row_of = positions_in(own, len(moving.points))[moving.mesh.vertex_of_input]
    inputs = np.flatnonzero((row_of >= 0) & (share[row_of] == 1))
    on_input = fixed.mesh.on_input(found.face[row_of[inputs]], found.weights[row_of[inputs]])
    vertices = np.flatnonzero(row_of[target.clean.input_vertex] >= 0)
    rows = row_of[target.clean.input_vertex[vertices]]
    table = np.hstack([fixed.points, vertex_normals(fixed.mesh.vertices, fixed.mesh.faces)])
    landed = interpolate(table, fixed.mesh.faces[found.face[rows]], found.weights[rows])
    steps = source.clean.to_clean(fixed.placed(landed[:, :3])) - body_points[vertices]
    turn = moving.site.matrix @ found.registration.warp.matrix @ fixed.site.matrix.T
    return RegionFit(
        name=region_fit.FACE,
        confidence=None,
        vertices=vertices,
        points=body_points[vertices] + share[rows, None] * steps,
        normals=landed[:, 3:],
        turn=nearest_rotation(turn),
        share=share[rows],
        is_part=is_part[rows],
        exact=Placed(inputs, *on_input),
    )


def with_what_it_wears(
    source: PreparedShape, target: PreparedShape, heads: tuple[Head, Head], fit: RegionFit
) -> RegionFit:
    """With hair and glasses laid on as the heads lie on each other, in place of the body's map."""
    (fixed, moving), clean = heads, target.clean
    places = moving.located(target.mesh.vertices[clean.input_vertex])
    is_near = length(places - SKULL) < HEAD_RADIUS
    is_apart = ~moving.is_body[moving.mesh.vertex_of_input[clean.input_vertex]]
    worn = np.setdiff1d(np.flatnonzero(is_near & is_apart), fit.vertices)
    normals = vertex_normals(clean.vertices, clean.faces)[worn] @ fit.turn
    return fit._replace(
        vertices=np.append(fit.vertices, worn),
        points=np.vstack([fit.points, source.clean.to_clean(fixed.placed(places[worn]))]),
        normals=np.vstack([fit.normals, normals]),
        share=np.append(fit.share, np.ones(len(worn))),
        is_part=np.append(fit.is_part, np.zeros(len(worn), bool)),
    )
