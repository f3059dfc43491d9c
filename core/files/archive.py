"""The stored form of a match: named arrays, in an .npz file or wherever else arrays fit."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ..errors import MatchFileError
from ..mesh import MAX_VERTICES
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
    "vertex_part": ("i", ("t",)),
}
PART_ARRAYS: Layout = {"part_names": ("U", ("p",)), "part_confidence": ("f", ("p",))}
# Optional too: the `Finding` of each warning.
FINDING_ARRAYS: Layout = {
    "warning_codes": ("U", ("w",)),
    "warning_sides": ("U", ("w",)),
    "warning_values": ("f", ("w",)),
}
_REQUIRED: Layout = MATCH_ARRAYS | EIGENFUNCTION_ARRAYS | {"costs": ("f", (5,))}
_ALL_ARRAYS = _REQUIRED | OPTIONAL_ARRAYS | PART_ARRAYS | FINDING_ARRAYS
_LABELS = ("format", "version")

# The most that an array may take: its header, each vertex's row, and one that has no such rows.
HEADER_BYTES, VERTEX_BYTES, OTHER_BYTES = 2**14, 2**9, 2**24
# RuntimeError is for a password or an unknown compression.
_DAMAGE = (ValueError, EOFError, MemoryError, RuntimeError, zipfile.BadZipFile, zlib.error)


def write_archive(arrays: Mapping[str, Any], path: str | PathLike[str]) -> None:
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        np.savez(file, **arrays)


def read_archive(path: str | PathLike[str], name: str) -> Arrays:
    """The arrays of an .npz file, for `check_archive`; `name` is what a `MatchFileError` calls it.

    A small file can unpack to any size, so only arrays of a match's size are unpacked.
    """
    with _opened(path, name) as archive:
        outlines = _checked_outlines(archive, name)
        if max(_vertex_counts(outlines)) > MAX_VERTICES:
            raise MatchFileError(
                f"{name} is a map of more than {MAX_VERTICES:,} vertices, which is the limit. "
                "Match a decimated copy instead."
            )
        return {key: _unpacked(archive, key) for key in outlines}


def read_vertex_counts(path: str | PathLike[str], name: str) -> tuple[int, int]:
    """The source's and the target's, without unpacking the map."""
    with _opened(path, name) as archive:
        return _vertex_counts(_checked_outlines(archive, name))


def check_archive(arrays: Arrays, name: str) -> None:
    """Raise a `MatchFileError` unless the arrays are a whole match that this version can read."""
    _check_format(arrays, name)
    _refuse(_faulty_layout(arrays) or _faulty_values(arrays), name)


@contextmanager
def _opened(path: str | PathLike[str], name: str) -> Iterator[zipfile.ZipFile]:
    with Path(path).open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                yield archive
        except MatchFileError:
            raise
        except _DAMAGE as error:
            raise MatchFileError(
                f"{name} is damaged, or is not a map saved by LBO Match. Export it again."
            ) from error


def _checked_outlines(archive: zipfile.ZipFile, name: str) -> Arrays:
    """Each array that we know, with its type and shape, but in no memory and without its values."""
    present = {member.removesuffix(".npy") for member in archive.namelist()}
    outlines = {key: _outline(archive, key) for key in present & {*_LABELS, *_ALL_ARRAYS}}
    labels = [key for key in _LABELS if key in outlines and outlines[key].nbytes < HEADER_BYTES]
    _check_format({key: _unpacked(archive, key) for key in labels}, name)
    _refuse(_faulty_layout(outlines), name)
    for key, (_, shape) in _ALL_ARRAYS.items():
        if key in outlines:
            is_by_vertex = shape[:1] in (("s",), ("t",))
            most = VERTEX_BYTES * len(outlines[key]) if is_by_vertex else OTHER_BYTES
            _refuse(key if outlines[key].nbytes > most else None, name)
    return outlines


def _outline(archive: zipfile.ZipFile, key: str) -> NDArray[Any]:
    with archive.open(f"{key}.npy") as member:
        start = io.BytesIO(member.read(HEADER_BYTES))
    is_first_version = npy.read_magic(start) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(start)
    if dtype.itemsize > OTHER_BYTES:
        raise ValueError(f"A single value of '{key}' has {dtype.itemsize} bytes")
    return np.broadcast_to(np.empty((), dtype), shape)


def _unpacked(archive: zipfile.ZipFile, key: str) -> NDArray[Any]:
    with archive.open(f"{key}.npy") as member:
        return npy.read_array(member, allow_pickle=False)


def _vertex_counts(arrays: Arrays) -> tuple[int, int]:
    return len(arrays["source_functions"]), len(arrays["triangle"])


def _check_format(arrays: Arrays, name: str) -> None:
    if str(arrays.get("format")) != FORMAT_NAME or not str(arrays.get("version")).isdecimal():
        raise MatchFileError(
            f"{name} is not a map saved by LBO Match. Choose an exported .npz file."
        )
    if int(arrays["version"]) > FORMAT_VERSION:
        raise MatchFileError(
            f"{name} was saved by a newer LBO Match (format {arrays['version']}; this one reads "
            f"up to {FORMAT_VERSION}). Update LBO Match to open it."
        )


def _refuse(faulty: str | None, name: str) -> None:
    if faulty:
        raise MatchFileError(f"{name} is damaged: '{faulty}' is missing or wrong. Export it again.")


def _faulty_layout(arrays: Arrays) -> str | None:
    sizes: dict[int | str, int] = {}
    for key, (kinds, shape) in _ALL_ARRAYS.items():
        array = arrays.get(key)
        if array is None and key not in _REQUIRED:
            continue
        if array is None or array.dtype.kind not in kinds or array.ndim != len(shape):
            return key
        for wanted, size in zip(shape, array.shape, strict=True):
            if size != (wanted if isinstance(wanted, int) else sizes.setdefault(wanted, size)):
                return key
    return None


def _faulty_values(arrays: Arrays) -> str | None:
    for key, (kinds, _) in _ALL_ARRAYS.items():
        if kinds == "f" and key in arrays and not np.isfinite(arrays[key]).all():
            return key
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
