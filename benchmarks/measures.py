"""One pair's score, and a set's summary. docs/benchmarks.md defines the measures."""

import time
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from . import meshes
from .flaws import FLAWS
from .meshes import Ints, Shape
from .methods import METHODS

SAMPLES = 500
FAILED_ABOVE = 10.0
CLEAR_ABOVE = 0.9
TRUSTED_FROM = 0.5


@dataclass(frozen=True)
class Conditions:
    method: str = "match"
    flaw: str | None = None  # Spoils the target.
    subdivide: int = 0
    landmarks: int = 0
    swap: bool = False


def score_pair(folder: Path, names: list[str], conditions: Conditions) -> dict[str, Any]:
    names = names[::-1] if conditions.swap else names
    random = np.random.default_rng(zlib.crc32(" ".join(names).encode()))
    source, source_truth = meshes.read_shape(folder, names[0])
    target, target_truth = meshes.read_shape(folder, names[1])
    on_both = (source_truth >= 0) & (target_truth >= 0)
    source_truth, target_truth = source_truth[on_both], target_truth[on_both]
    sample = random.choice(len(source_truth), min(SAMPLES, len(source_truth)), replace=False)
    graph = meshes.edge_graph(*source) / meshes.size(*source)
    original = KDTree(source[0])
    for _ in range(conditions.subdivide):
        source, target = meshes.subdivide(*source), meshes.subdivide(*target)
    to_original = original.query(source[0])[1]
    if conditions.flaw:
        target = FLAWS[conditions.flaw](*target, random)
    if conditions.flaw == "single_view":  # What the camera did not see is not in the scan.
        sample = sample[np.isin(target_truth[sample], target[1])]
    turn = conditions.method != "nearest"
    source, source_index = meshes.disguise(source, random, turn)
    target, target_index = meshes.disguise(target, random, turn)
    source_points, target_points = source_index[source_truth], target_index[target_truth]
    pins = _spread_out(graph, source_truth, conditions.landmarks)
    landmarks = [(int(source_points[pin]), int(target_points[pin])) for pin in pins]

    start = time.perf_counter()
    outcome = METHODS[conditions.method](source, target, landmarks)
    row: dict[str, Any] = {"seconds": time.perf_counter() - start}

    nearest = outcome.nearest
    if len(nearest) != len(target[0]) or nearest.min() < 0 or nearest.max() >= len(source[0]):
        raise ValueError("Each target vertex needs a valid source vertex.")
    landed = to_original[np.argsort(source_index)[nearest[target_points[sample]]]]
    row["error"] = float(100 * _distances(graph, source_truth[sample], landed).mean())
    if outcome.eigenfunctions is not None:
        right = eigenfunctions_right(outcome.eigenfunctions, source_points, target_points)
        row["eigenfunctions_right"] = right
    if outcome.match is not None:
        row["confidence"] = outcome.match.confidence
        row["folded"] = folded_share(outcome.match, source, target)
    return row


def summarize(rows: list[dict[str, Any]]) -> dict[str, float]:
    columns = {key: np.array([row[key] for row in rows]) for key in rows[0]}
    failed = columns["error"] > FAILED_ABOVE
    summary = {
        "pairs": len(rows),
        "mean": columns["error"].mean(),
        "median": np.median(columns["error"]),
        "failed": failed.mean(),
        "seconds": np.median(columns["seconds"]),
    }
    if "eigenfunctions_right" in columns:
        summary["eigenfunctions_right"] = columns["eigenfunctions_right"].mean()
    if "confidence" in columns:
        trusted = columns["confidence"] >= TRUSTED_FROM
        summary["silent_failures"] = (failed & trusted).mean()
        summary["false_alarms"] = (~failed & ~trusted).mean()
        summary["folded"] = columns["folded"].mean()
    return {key: round(float(value), 3) for key, value in summary.items()}


def eigenfunctions_right(found: Any, source_points: Ints, target_points: Ints) -> bool:
    """Whether each source function with a clear partner got that partner, with the right sign."""
    ours, theirs = found.source_functions[source_points], found.target_functions[target_points]
    cosines = (ours / np.linalg.norm(ours, axis=0)).T @ (theirs / np.linalg.norm(theirs, axis=0))
    clear = np.abs(cosines).max(axis=1) > CLEAR_ABOVE
    return bool(clear.any() and (np.diag(cosines)[clear] > CLEAR_ABOVE).all())


def folded_share(match: Any, source: Shape, target: Shape) -> float:
    """The share of the target's area whose image is collapsed, or faces away from the source."""
    normals = meshes.area_vectors(*source)[match.triangle]
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), np.finfo(float).tiny)
    images = meshes.area_vectors(match.transfer(source[0]), target[1])
    folded = (images * normals[target[1]].sum(axis=1)).sum(axis=1) <= 0
    return float(np.average(folded, weights=np.linalg.norm(meshes.area_vectors(*target), axis=1)))


def _distances(graph: sparse.csr_matrix, starts: Ints, ends: Ints) -> meshes.Floats:
    """Most are short, and a search that stops there takes a tenth of the time."""
    distances = np.full(len(starts), np.inf)
    for limit in 0.1, np.inf:
        if len(left := np.flatnonzero(np.isinf(distances))):
            table = dijkstra(graph, False, starts[left], limit=limit)
            distances[left] = table[np.arange(len(left)), ends[left]]
    return distances


def _spread_out(graph: sparse.csr_matrix, truth: Ints, count: int) -> list[int]:
    """Positions in `truth` of `count` far-apart points."""
    chosen = [int(dijkstra(graph, False, truth[0])[truth].argmax())] if count else []
    while len(chosen) < count:
        chosen.append(int(dijkstra(graph, False, truth[chosen], min_only=True)[truth].argmax()))
    return chosen
