"""The stored form of a match: named arrays, in an .npz file or wherever else arrays fit."""

import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import astuple
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..errors import MatchFileError
from ..paper.cost import Costs
from ..result import EigenfunctionMatch, Match
from .atomic import atomic_path

FORMAT_NAME = "lbo_match"
FORMAT_VERSION = 1

# Each array's kinds of type and its shape. A letter stands for the same size wherever it appears.
Layout: TypeAlias = dict[str, tuple[str, tuple[int | str, ...]]]
_MATCH: Layout = {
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
_EIGENFUNCTIONS: Layout = {
    "signs": ("i", ("k",)),
    "permutation": ("iu", ("k",)),
    "source_functions": ("f", ("s", "k")),
    "target_functions": ("f", ("t", "k")),
    "source_eigenvalues": ("f", ("k",)),
    "target_eigenvalues": ("f", ("k",)),
}
_LAYOUT: Layout = {**_MATCH, **_EIGENFUNCTIONS, "costs": ("f", (5,))}


def match_to_arrays(match: Match) -> dict[str, NDArray[Any]]:
    return {
        "format": np.array(FORMAT_NAME),
        "version": np.array(FORMAT_VERSION),
        **{name: np.asarray(getattr(match, name)) for name in _MATCH},
        **{name: getattr(match.eigenfunctions, name) for name in _EIGENFUNCTIONS},
        "confidence": np.array(match.confidence, float),
        "warnings": np.array(match.warnings, str),
        "costs": np.array(astuple(match.eigenfunctions.costs), float),
    }


def match_from_arrays(arrays: Mapping[str, NDArray[Any]], name: str = "The match") -> Match:
    """Check and rebuild a match; `name` is what a `MatchFileError` calls it."""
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
    functions = {key: arrays[key] for key in _EIGENFUNCTIONS}
    fields: dict[str, Any] = {
        key: arrays[key] if shape and kinds != "U" else arrays[key].tolist()
        for key, (kinds, shape) in _MATCH.items()
    }
    costs = Costs(*arrays["costs"].tolist())
    return Match(eigenfunctions=EigenfunctionMatch(costs=costs, **functions), **fields)


def save_match(match: Match, path: str | PathLike[str]) -> None:
    arrays: dict[str, Any] = match_to_arrays(match)
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        np.savez(file, **arrays)


def load_match(path: str | PathLike[str]) -> Match:
    name = f"'{Path(path).name}'"
    with Path(path).open("rb") as file:
        try:
            with np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
                arrays = {key: np.asarray(archive[key]) for key in archive.files}
        except (ValueError, EOFError, MemoryError, zipfile.BadZipFile, zlib.error) as error:
            raise MatchFileError(
                f"{name} is damaged, or is not a map saved by LBO Match. Export it again."
            ) from error
    return match_from_arrays(arrays, name)


def _faulty_layout(arrays: Mapping[str, NDArray[Any]]) -> str | None:
    sizes: dict[int | str, int] = {}
    for key, (kinds, shape) in _LAYOUT.items():
        array = arrays.get(key)
        if array is None or array.dtype.kind not in kinds or array.ndim != len(shape):
            return key
        for wanted, size in zip(shape, array.shape, strict=True):
            if size != (wanted if isinstance(wanted, int) else sizes.setdefault(wanted, size)):
                return key
        if kinds == "f" and not np.isfinite(array).all():
            return key
    return None


def _faulty_values(arrays: Mapping[str, NDArray[Any]]) -> str | None:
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
