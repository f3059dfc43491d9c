"""A match kept on its target object, so that it is saved, renamed and undone along with it."""

import io
import zipfile
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Object

from ...core import Match, MatchFileError
from ...core.findings import finding_of
from ...core.result import match_from_arrays, match_to_arrays
from ..user_error import UserError
from .character import Character
from .membership import check_characters
from .pair_records import check_unchanged, recorded_characters, stamp
from .records import LOW_CONFIDENCE, MatchRecord, match_record
from .transaction import clear_record


class StoredMatch(NamedTuple):
    source: Character
    target: Character
    match: Match


def store_match(source: Character, target: Character, match: Match) -> None:
    """Replace the target's match. It must be given on the members' own vertices and triangles."""
    archive = io.BytesIO()
    arrays: dict[str, Any] = match_to_arrays(match)
    np.savez(archive, **arrays)
    clear_record(target.root, "lbo_match")
    record = target.root.lbo_match
    stamp(record, source, target)
    record["archive"] = archive.getvalue()
    _summarize(record, match)


def load_match(root: Object) -> StoredMatch:
    """The match on a target's root, or a UserError if there is none that still fits the meshes."""
    record = match_record(root)
    if record is None:
        raise UserError(f'"{root.name}" has no match. Match it to a source first')
    source, target = recorded_characters(record)
    check_characters(source, [target])
    check_unchanged(record)
    try:
        with np.load(io.BytesIO(record["archive"])) as arrays:
            return StoredMatch(source, target, match_from_arrays(dict(arrays)))
    except (MatchFileError, KeyError, ValueError, EOFError, zipfile.BadZipFile) as error:
        raise UserError(
            f'The match on "{target.name}" cannot be read, so match again ({error})'
        ) from error


def _summarize(record: MatchRecord, match: Match) -> None:
    record.method = match.method.upper()
    record.confidence = match.confidence
    is_doubtful = match.vertex_confidence < LOW_CONFIDENCE
    if match.target_has_counterpart is not None:
        is_doubtful &= match.target_has_counterpart
        record.target_share = float(match.target_has_counterpart.mean())
    if match.source_has_counterpart is not None:
        record.source_share = float(match.source_has_counterpart.mean())
    record.doubtful_share = float(is_doubtful.mean())
    record.candidate = match.candidate
    record.candidate_count = match.candidate_count
    record.mirrored = match.mirrored
    for warning in match.warnings:
        note = record.warnings.add()
        note.name, (note.code, note.side, note.value) = warning, finding_of(warning)
    for name, confidence in match.parts.items():
        part = record.parts.add()
        part.name, part.value = name, confidence

    functions = match.eigenfunctions
    for index, target_function in enumerate(functions.permutation):
        row = record.functions.add()
        row.target_function = int(target_function)
        row.sign = int(functions.signs[index])
        row.source_eigenvalue = functions.source_eigenvalues[index]
        row.target_eigenvalue = functions.target_eigenvalues[index]
    for name, value in {**asdict(functions.costs), "total": functions.costs.total}.items():
        cost = record.costs.add()
        cost.name, cost.value = name, value
