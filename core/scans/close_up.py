"""Fitting a small part again, to a cut-out of the model that is prepared at its own scale.

A head has thirty of a body's nodes and a hand ten: too few for lips and fingers.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Ints
from ..errors import MeshError
from ..geometry.triangles import without_unused
from ..mesh import Mesh
from ..shape.preparation import prepared
from .anchors import Anchors
from .one_way_fit import OneWayFit
from .one_way_icp import SAMPLES
from .scan_pair import ScanPair
from .scan_search import refined, trial_fit

SMALL_SCALE = 0.4  # A sixth of the area.
MARGIN = 0.05  # Around what the scan covers, for it to slide in.
ANCHORED = slice(None, None, 25)  # Of the samples.


@dataclass(frozen=True, eq=False)
class CloseUp:
    candidate: OneWayFit  # Its model is the cut-out.
    vertices: Ints  # For each vertex and face of the cut-out, that of the model's input.
    faces: Ints


def close_up(candidate: OneWayFit) -> CloseUp | None:
    """None if the part is not small."""
    pair, registration = candidate.pair, candidate.registration
    if registration.scale > SMALL_SCALE:
        return None
    model, node = pair.model, pair.model.descriptors.coarse.of_vertex
    is_near = (
        model.descriptors.distances[np.unique(node[registration.partners])].min(axis=0) < MARGIN
    )
    is_kept = is_near[node[model.surface.nearest_vertex()]] & ~model.clean.is_ground
    faces = np.flatnonzero(is_kept[model.clean.vertex_of_input][model.mesh.faces].any(axis=1))
    vertices, corners = without_unused(model.mesh.faces[faces], len(model.mesh.vertices))
    try:
        cut = prepared(Mesh(model.mesh.vertices[vertices], corners), "model")
    except MeshError:  # Whatever is wrong with the cut-out, the first fit stands.
        return None

    tree = KDTree(cut.surface.vertices)
    points = cut.as_working(model.as_input(pair.pins.target_points))
    in_cut = KDTree(cut.mesh.vertices).query(model.mesh.vertices[pair.pins.target_inputs])[1]
    pins = replace(
        pair.pins,
        target_vertices=tree.query(points)[1],
        target_points=points,
        inputs=np.column_stack([pair.pins.inputs[:, 0], in_cut]),
    )
    near = ScanPair(cut, pair.scan, pins, pair.scan_is_target)
    partners, scale = registration.partners[ANCHORED], registration.scale * model.unit / cut.unit
    anchors = Anchors(
        scale,
        seeds=pair.scan.descriptors.fine.centers[SAMPLES][ANCHORED],
        places=tree.query(cut.as_working(model.as_input(model.surface.vertices[partners])))[1],
        rotations=registration.fit.rotations[node[partners]],
        inlier_score=candidate.inlier_score,
    )
    return CloseUp(refined(trial_fit(near, anchors)), vertices, faces)
