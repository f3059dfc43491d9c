"""Auto Rig's job and its result, as arrays by name."""

import json
from dataclasses import asdict
from typing import Any

import numpy as np
from scipy import sparse

from ...core import Mesh
from ...core.autorig.auto_rig import Wishes
from ...core.demo.skeleton import Skeleton
from ..solver.rig_job import RigJob, RigResult
from ..solver.rig_verdict import RigVerdict

Arrays = dict[str, Any]


def job_to_arrays(job: RigJob) -> Arrays:
    wishes = _as_text(asdict(job.wishes))
    return {
        "name": job.name,
        "vertices": job.mesh.vertices,
        "faces": job.mesh.faces,
        "wishes": wishes,
    }


def job_from_arrays(arrays: Arrays) -> RigJob:
    fields = json.loads(str(arrays["wishes"]))
    wishes = Wishes(**fields | {"markers": _as_points(fields["markers"])})
    return RigJob(str(arrays["name"]), Mesh(arrays["vertices"], arrays["faces"]), wishes)


def result_to_arrays(result: RigResult) -> Arrays:
    skeleton, weights = result.skeleton, result.weights
    words = result.kind, result.gait, skeleton.names, result.markers, result.verdict
    return {
        "words": _as_text(words),
        "parents": skeleton.parents,
        "bones": np.array([skeleton.heads, skeleton.tails, result.fronts]),
        "place": result.place,
        "motions": result.motions,
        "weights": weights.data,
        "weighted_bones": weights.indices,
        "weight_starts": weights.indptr,
    }


def result_from_arrays(arrays: Arrays) -> RigResult:
    kind, gait, names, markers, verdict = json.loads(str(arrays["words"]))
    heads, tails, fronts = arrays["bones"]
    table = arrays["weights"], arrays["weighted_bones"], arrays["weight_starts"]
    return RigResult(
        kind,
        Skeleton(tuple(names), arrays["parents"], heads, tails, {}),
        fronts,
        arrays["place"],
        sparse.csr_array(table, (len(table[2]) - 1, len(names))),
        gait,
        arrays["motions"],
        _as_points(markers),
        RigVerdict(*verdict),
    )


def _as_points(markers: dict[str, list[float]]) -> Arrays:
    return {name: np.array(place) for name, place in markers.items()}


def _as_text(value: Any) -> str:
    return json.dumps(value, default=np.ndarray.tolist)
