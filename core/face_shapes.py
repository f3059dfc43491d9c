"""A set of expressions for a character, from a template head that has them."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from .anatomy.head import Head, find_head
from .arrays import Floats
from .blas import one_thread
from .errors import MeshError
from .matching import match
from .mesh import Mesh
from .regions.face_pairing import face_confidence
from .regions.heads import map_heads
from .search.confidence import TRUSTED
from .transfer.carrier import Carrier
from .transfer.expressions import ExpressionCarrier, lacked_features
from .transfer.polygons import PolygonMesh, from_triangles


class FaceTemplate(NamedTuple):
    mesh: PolygonMesh
    keys: dict[str, Floats]  # Offsets (n, 3).

    @staticmethod
    def load(path: Path) -> "FaceTemplate":
        with np.load(path) as saved:
            mesh = from_triangles(saved["vertices"].astype(float), saved["faces"].astype(np.int64))
            keys = zip(saved["names"].tolist(), saved["offsets"].astype(float), strict=True)
            return FaceTemplate(mesh, dict(keys))


class FaceShapes(NamedTuple):
    carrier: ExpressionCarrier
    confidence: float
    lacks: list[str]  # Which of "eyes" and "mouth" do not open on the target.


@one_thread()
def fit_template(template: FaceTemplate, target: PolygonMesh) -> FaceShapes:
    """A face whose eyes do not give it away, such as a scan's, is found by matching."""
    source, own = find_head(template.mesh.modeled), find_head(target.modeled)
    assert source
    carrier, confidence = _directly(source, own) if own else _by_matching(template.mesh, target)
    keys = template.keys.values()
    lacks = {name for key in keys for name in lacked_features(source, carrier.target, key)}
    return FaceShapes(carrier, confidence, sorted(lacks))


def _directly(source: Head, target: Head) -> tuple[ExpressionCarrier, float]:
    found = map_heads(source, target)
    corners = np.full((len(target.points), 3), source.bridge)
    weights = np.full(corners.shape, 1 / 3)
    corners[found.vertices], weights[found.vertices] = source.mesh.faces[found.face], found.weights
    inputs = target.mesh.vertex_of_input
    place = source.mesh.input_vertex[corners[inputs]], weights[inputs]
    return ExpressionCarrier(source, target, *place), face_confidence(found.registration, 0)


def _by_matching(source: PolygonMesh, target: PolygonMesh) -> tuple[ExpressionCarrier, float]:
    aside = source.vertices + 2 * (
        np.abs(target.vertices).max() + source.size
    )  # Lest it seem worn.
    found = match(Mesh(aside, source.triangles), Mesh(target.vertices, target.triangles))
    carrier = Carrier(source, target, found.triangle, found.corners, found.barycentric).keys.face
    if carrier is None or found.confidence < TRUSTED:
        raise MeshError(
            "No face was found. Give it eyeballs or open lids, or match it to a head that has "
            "shape keys and transfer those."
        )
    return carrier, found.parts.get("face", found.confidence)
