"""The error of `find_symmetry` on meshes in any pose, beside that of a match between two poses.

    python -m benchmarks.symmetry faust/poses scape/poses tosca/poses --data FOLDER

The truth is the mirror of the class's most symmetric meshes, bent to fit, and carried to the others
by their own truth. It uses nothing from `lbo_match`.
"""

import argparse
import json
import re
import zlib
from pathlib import Path

import lbo_match
import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from . import meshes
from .measures import SAMPLES, Conditions, score_pair
from .meshes import Floats, Ints

RESTING, AS_SYMMETRIC = 3, 1.5  # So many meshes give the truth, if their mirrors are about as good.
NEAREST = 3
BENDS = np.geomspace(0.3, 0.06, 15)  # The widths of the kernels that bend the mirror image.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", help="FOLDER/LIST takes the meshes of FOLDER/LIST.pairs")
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds the sets")
    parser.add_argument("--step", type=int, default=1, help="take every so many pairs")
    arguments = parser.parse_args()
    for name in arguments.sets:
        path = arguments.data / f"{name}.pairs"
        pairs = [line.split() for line in path.read_text().splitlines()]
        names = sorted({each for pair in pairs for each in pair})
        truths = {
            kind: _true_twins(path.parent, [each for each in names if _kind(each) == kind])
            for kind in set(map(_kind, names))
        }
        pairs = pairs[:: arguments.step]
        targets = sorted({pair[1] for pair in pairs})
        rows = np.array([_score(path.parent, each, truths[_kind(each)]) for each in targets])
        between = np.mean([score_pair(path.parent, pair, Conditions())["error"] for pair in pairs])
        errors = rows[rows[:, 1] > 0, 0]
        figures = {
            "meshes": len(rows),
            "error": errors.mean(),
            "worst": errors.max(),
            "between_poses": between,
            "ratio": errors.mean() / between,
            "doubted": (rows[:, 1] < 0.5).sum(),
            "refused": (rows[:, 1] == 0).sum(),
        }
        print(name, json.dumps({key: round(float(x), 2) for key, x in figures.items()}), flush=True)


def _kind(name: str) -> str:
    return re.sub(r"\d+$", "", name)


def _score(folder: Path, name: str, twins: Ints) -> tuple[float, float]:
    """The error and the confidence."""
    shape, truth = meshes.read_shape(folder, name)
    random = np.random.default_rng(zlib.crc32(name.encode()))
    sample = random.choice(len(truth), SAMPLES, replace=False)
    disguised, new_index = meshes.disguise(shape, random)
    try:
        found = lbo_match.find_symmetry(lbo_match.Mesh(*disguised))
    except lbo_match.MeshError:
        return np.nan, 0
    landed = np.argsort(new_index)[found.nearest_vertex[new_index[truth[sample]]]]
    graph = meshes.edge_graph(*shape) / meshes.size(*shape)
    true = KDTree(shape[0]).query(shape[0][truth[twins[sample]]].mean(axis=1))[1]
    distances = dijkstra(graph, False, true)[np.arange(SAMPLES), landed]
    return float(100 * distances.mean()), found.confidence


def _true_twins(folder: Path, names: list[str]) -> Ints:
    """(p, k) for each of the class's marked points, those around its mirror image."""
    shapes = (meshes.read_shape(folder, name) for name in names)
    clouds = (vertices[truth] / meshes.size(vertices, faces) for (vertices, faces), truth in shapes)
    best = sorted(map(_best_plane, clouds), key=lambda each: each[0])[:RESTING]
    return np.hstack([_bent(*rest) for gap, *rest in best if gap <= AS_SYMMETRIC * best[0][0]])


def _bent(points: Floats, images: Floats) -> Ints:
    tree, nodes = KDTree(points), slice(None, None, len(points) // 1000)
    for width in BENDS:
        there = points[tree.query(images[nodes])[1]] - images[nodes]
        back = KDTree(images).query(points[nodes])[1]
        starts = np.vstack([images[nodes], images[back]])
        kernel = np.exp(-cdist(images, starts, "sqeuclidean") / width**2)
        pulls = np.vstack([there, points[nodes] - images[back]])
        images = images + kernel @ pulls / kernel.sum(axis=1, keepdims=True)
    return tree.query(images, NEAREST)[1]


def _best_plane(points: Floats) -> tuple[float, Floats, Floats]:
    """The mean gap under the best of the mirrors near the principal planes, and the images."""
    tree, probes, found = KDTree(points), points[::20], []
    for normal in np.linalg.eigh(np.cov(points.T))[1].T:
        center = points.mean(axis=0)
        for _ in range(20):
            gaps, nearest = tree.query(probes - 2 * np.outer((probes - center) @ normal, normal))
            center = (probes + points[nearest]).mean(axis=0) / 2
            products = (probes - center).T @ (points[nearest] - center)
            normal = np.linalg.eigh(products + products.T)[1][:, 0]
        images = points - 2 * np.outer((points - center) @ normal, normal)
        found.append((float(gaps.mean()), points, images))
    return min(found, key=lambda each: each[0])


if __name__ == "__main__":
    main()
