"""What matching returns."""

from dataclasses import astuple, dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Bools, Floats, Ints
from .files import archive
from .files.atomic import atomic_path
from .files.stored_findings import stored_finding
from .findings import finding_of
from .geometry.triangles import heaviest_corner, interpolate
from .paper.cost import Costs


@dataclass(frozen=True, eq=False)
class EigenfunctionMatch:
    """Matched function i is `signs[i]` times the target's function `permutation[i]`.

    Functions and eigenvalues are those of the meshes scaled to unit area, and count from the
    first that is not constant.
    """

    signs: Ints  # (count,)
    permutation: Ints  # (count,)
    source_functions: Floats  # (n_source, count)
    target_functions: Floats  # (n_target, count), signed and ordered
    source_eigenvalues: Floats  # (count,)
    target_eigenvalues: Floats  # (count,), ordered
    costs: Costs

    @property
    def unmatched_target_functions(self) -> Floats:
        """(n_target, count) the target's functions as they were before matching."""
        return (self.target_functions * self.signs)[:, np.argsort(self.permutation)]


@dataclass(frozen=True, eq=False)
class Match:
    """For each target vertex, its point on the source."""

    triangle: Ints  # (n_target,) a face of the source
    barycentric: Floats  # (n_target, 3) the weights of that face's corners
    corners: Ints  # (n_target, 3) the source vertices at those corners
    source_vertex_count: int
    confidence: float  # 0 to 1; below 0.5 means "check this"
    vertex_confidence: Floats  # (n_target,)
    warnings: list[str]
    eigenfunctions: EigenfunctionMatch
    markers: Ints  # (k, 2) source and target vertices: extremities first, then well spread
    landmarks: Ints  # (k, 2) source and target vertices, as given
    method: str = "auto"  # or "paper", or "in_place" for a target that is worn on the source
    candidate: int = 0  # Which of the distinct maps this is; 0 is the best.
    candidate_count: int = 1
    mirrored: bool = False
    # (n_target, mirrors) under the source's Mirror modifiers: which have reflected the point.
    on_mirror_image: Bools | None = None
    # (n_target,) and (n_source,): whether the other mesh has this part at all. None if it has all.
    target_has_counterpart: Bools | None = None
    source_has_counterpart: Bools | None = None
    # The confidence of the target's "face", "left hand" and "right hand", if matched by themselves.
    parts: dict[str, float] = field(default_factory=dict)
    vertex_part: Ints | None = None  # (n_target,) the position of each one's in `parts`, or -1

    @property
    def nearest_vertex(self) -> Ints:
        """(n_target,) the corner of each point's triangle that has the most weight."""
        return heaviest_corner(self.corners, self.barycentric)

    def transfer(self, values: ArrayLike) -> NDArray[Any]:
        """Carry per-vertex `values` (n_source, ...) to the target (n_target, ...).

        Floats are blended. Integers, booleans and text come from the nearest vertex.
        """
        values = np.asarray(values)
        if values.shape[:1] != (self.source_vertex_count,):
            raise ValueError(
                f"Expected one value for each of the source's {self.source_vertex_count:,} "
                f"vertices, not an array of shape {values.shape}."
            )
        if values.dtype.kind not in "fc":
            return values[self.nearest_vertex]
        return interpolate(values, self.corners, self.barycentric).astype(values.dtype, copy=False)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a versioned .npz file at exactly `path`."""
        archive.write_archive(match_to_arrays(self), path)

    @staticmethod
    def load(path: str | PathLike[str]) -> "Match":
        """Read what `save` wrote; `MatchFileError` if the file is something else, or newer."""
        name = f"'{Path(path).name}'"
        return match_from_arrays(archive.read_archive(path, name), name)

    def save_text(self, path: str | PathLike[str], first_index: int = 0) -> None:
        """Write each target vertex's nearest source vertex on a line, counted from 0 or 1."""
        if first_index not in (0, 1):
            raise ValueError(f"first_index must be 0 or 1, not {first_index!r}.")
        lines = "\n".join(map(str, (self.nearest_vertex + first_index).tolist())) + "\n"
        with atomic_path(path) as temporary:
            temporary.write_bytes(lines.encode("ascii"))


def match_to_arrays(match: Match) -> dict[str, NDArray[Any]]:
    optional = {name: getattr(match, name) for name in archive.OPTIONAL_ARRAYS}
    findings = [finding_of(warning) for warning in match.warnings]
    return {
        **{name: array for name, array in optional.items() if array is not None},
        "format": np.array(archive.FORMAT_NAME),
        "version": np.array(archive.FORMAT_VERSION),
        **{name: np.asarray(getattr(match, name)) for name in archive.MATCH_ARRAYS},
        **{name: getattr(match.eigenfunctions, name) for name in archive.EIGENFUNCTION_ARRAYS},
        "confidence": np.array(match.confidence, float),
        "warnings": np.array(match.warnings, str),
        "warning_codes": np.array([each.code.value for each in findings], str),
        "warning_sides": np.array([each.side for each in findings], str),
        "warning_values": np.array([each.value for each in findings], float),
        "part_names": np.array(list(match.parts), str),
        "part_confidence": np.array(list(match.parts.values()), float),
        "costs": np.array(astuple(match.eigenfunctions.costs), float),
    }


def match_from_arrays(arrays: archive.Arrays, name: str = "The match") -> Match:
    """Check and rebuild a match; `name` is what a `MatchFileError` calls it."""
    archive.check_archive(arrays, name)
    functions = {key: arrays[key] for key in archive.EIGENFUNCTION_ARRAYS}
    fields: dict[str, Any] = {
        key: arrays[key] if shape and kinds != "U" else arrays[key].tolist()
        for key, (kinds, shape) in archive.MATCH_ARRAYS.items()
    }
    fields |= {key: arrays[key] for key in archive.OPTIONAL_ARRAYS if key in arrays}
    coded = [arrays[key].tolist() for key in archive.FINDING_ARRAYS if key in arrays]
    rows = zip(fields["warnings"], *coded * (len(coded) == 3), strict=True)
    fields["warnings"] = [stored_finding(*row).sentence(row[0]) if row[0] else "" for row in rows]
    parts = [arrays[key].tolist() for key in archive.PART_ARRAYS if key in arrays]
    fields["parts"] = dict(zip(*parts, strict=True)) if len(parts) == 2 else {}
    costs = Costs(*arrays["costs"].tolist())
    return Match(eigenfunctions=EigenfunctionMatch(costs=costs, **functions), **fields)
