"""The stored form of a match: named arrays, in an .npz file or wherever else arrays fit."""

import zipfile
import zlib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..errors import MatchFileError
from .atomic import atomic_path

FORMAT_NAME = "lbo_match"
FORMAT_VERSION = 1

Arrays: TypeAlias = Mapping[str, NDArray[Any]]

# Each array's kinds of type and its shape. A letter stands for the same size wherever it appears.
Layout: TypeAlias = dict[str, tuple[str, tuple[int | str, ...]]]
MATCH_ARRAYS: Layout = {
    "triangle": ("iu", ("t",)),
    "barycentric": ("f", ("t", 3)),
    "corners": ("iu", ("t", 3)),
    "source_vertex_count": ("iu", ()),
    "confidence": ("f", ()),
    "vertex_confidence": ("f", ("t",)),
    "warnings": ("U", ("w",)),
    "markers": ("iu", ("m", 2)),
    "landmarks": ("iu", ("l", 2)),
    "method": ("U", ()),
    "candidate": ("iu", ()),
    "candidate_count": ("iu", ()),
    "mirrored": ("b", ()),
}
EIGENFUNCTION_ARRAYS: Layout = {
    "signs": ("i", ("k",)),
    "permutation": ("iu", ("k",)),
    "source_functions": ("f", ("s", "k")),
    "target_functions": ("f", ("t", "k")),
    "source_eigenvalues": ("f", ("k",)),
    "target_eigenvalues": ("f", ("k",)),
}
# A reader that does not know these still gets the whole map.
OPTIONAL_ARRAYS: Layout = {
    "on_mirror_image": ("b", ("t", "mirrors")),
    "target_has_counterpart": ("b", ("t",)),
    "source_has_counterpart": ("b", ("s",)),
}
_LAYOUT: Layout = {**MATCH_ARRAYS, **EIGENFUNCTION_ARRAYS, "costs": ("f", (5,))}


def write_archive(arrays: Mapping[str, Any], path: str | PathLike[str]) -> None:
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        np.savez(file, **arrays)


def read_archive(path: str | PathLike[str], name: str) -> Arrays:
    """The arrays of an .npz file, unchecked; `name` is what a `MatchFileError` calls it."""
    with Path(path).open("rb") as file:
        try:
            with np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
                return {key: np.asarray(archive[key]) for key in archive.files}
        except (ValueError, EOFError, MemoryError, zipfile.BadZipFile, zlib.error) as error:
            raise MatchFileError(
                f"{name} is damaged, or is not a map saved by LBO Match. Export it again."
            ) from error


def check_archive(arrays: Arrays, name: str) -> None:
    """Raise a `MatchFileError` unless the arrays are a whole match that this version can read."""
    if str(arrays.get("format")) != FORMAT_NAME or not str(arrays.get("version")).isdecimal():
        raise MatchFileError(
            f"{name} is not a map saved by LBO Match. Choose an exported .npz file."
        )
    if int(arrays["version"]) > FORMAT_VERSION:
        raise MatchFileError(
            f"{name} was saved by a newer LBO Match (format {arrays['version']}; this one reads "
            f"up to {FORMAT_VERSION}). Update LBO Match to open it."
        )
    faulty = _faulty_layout(arrays) or _faulty_values(arrays)
    if faulty:
        raise MatchFileError(f"{name} is damaged: '{faulty}' is missing or wrong. Export it again.")


def _faulty_layout(arrays: Arrays) -> str | None:
    sizes: dict[int | str, int] = {}
    present = {key: form for key, form in OPTIONAL_ARRAYS.items() if key in arrays}
    for key, (kinds, shape) in (_LAYOUT | present).items():
        array = arrays.get(key)
        if array is None or array.dtype.kind not in kinds or array.ndim != len(shape):
            return key
        for wanted, size in zip(shape, array.shape, strict=True):
            if size != (wanted if isinstance(wanted, int) else sizes.setdefault(wanted, size)):
                return key
        if kinds == "f" and not np.isfinite(array).all():
            return key
    return None


def _faulty_values(arrays: Arrays) -> str | None:
    counts = np.array([int(arrays["source_vertex_count"]), len(arrays["triangle"])])
    if len(arrays["source_functions"]) != counts[0]:
        return "source_vertex_count"
    limits = {
        "triangle": np.inf,
        "corners": counts[0],
        "markers": counts,
        "landmarks": counts,
        "permutation": len(arrays["signs"]),
    }
    for key, limit in limits.items():
        if ((arrays[key] < 0) | (arrays[key] >= limit)).any():
            return key
    return None
