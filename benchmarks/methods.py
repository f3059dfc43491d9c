"""The matchers under test, behind one signature."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from .meshes import Ints, Shape, size

Landmarks = list[tuple[int, int]]
lbo_match: Any = import_module("lbo_match")  # As pip installs it, not the extension of that name.


@dataclass(frozen=True)
class Outcome:
    nearest: Ints  # For each target vertex, its source vertex.
    eigenfunctions: Any = None
    match: Any = None


def default(source: Shape, target: Shape, landmarks: Landmarks) -> Outcome:
    found = lbo_match.match(lbo_match.Mesh(*source), lbo_match.Mesh(*target), landmarks=landmarks)
    return Outcome(found.nearest_vertex, found.eigenfunctions, found)


def paper(source: Shape, target: Shape, landmarks: Landmarks) -> Outcome:
    """Nearest neighbors in the ten matched eigenfunctions."""
    found = lbo_match.match_eigenfunctions(lbo_match.Mesh(*source), lbo_match.Mesh(*target))
    # The same neighbors as SciPy's default tree, which takes ten times as long on dense hands.
    tree = KDTree(found.source_functions, leafsize=64, compact_nodes=False, balanced_tree=False)
    return Outcome(tree.query(found.target_functions)[1], found)


def pyfm(source: Shape, target: Shape, landmarks: Landmarks) -> Outcome:
    """pyFM (pip install pyfmaps): WKS descriptors, orientation term, ZoomOut from 30 to 100."""
    mesh_type = import_module("pyFM.mesh").TriMesh
    meshes = (
        mesh_type(vertices / size(vertices, faces), faces) for vertices, faces in (source, target)
    )
    model = import_module("pyFM.functional").FunctionalMapping(*meshes)
    pins = np.array(landmarks) if landmarks else None
    model.preprocess(descr_type="WKS", subsample_step=5, k_process=128, landmarks=pins)
    model.fit(K=(30, 30), w_orient=1)
    subsample = 1000 if len(source[0]) > 20_000 else None
    return Outcome(model.get_p2p(model.zoomout_refine(nit=14, step=5, subsample=subsample)))


def nearest(source: Shape, target: Shape, landmarks: Landmarks) -> Outcome:
    """The nearest vertex after centering and scaling: what a proximity transfer does."""
    ours, theirs = ((v - v.mean(axis=0)) / size(v, f) for v, f in (source, target))
    return Outcome(KDTree(ours).query(theirs)[1])


METHODS: dict[str, Callable[[Shape, Shape, Landmarks], Outcome]] = {
    "match": default,
    "paper": paper,
    "pyfm": pyfm,
    "nearest": nearest,
}
