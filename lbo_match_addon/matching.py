"""Match objects and put the result in the scene. Operators and the batch command call this."""

from collections.abc import Sequence

from bpy.types import Object

from .. import core
from .data.pairs import check_objects
from .data.storage import store_match
from .data.surfaces import read_mesh
from .errors import UserError


def match_objects(
    source: Object,
    target: Object,
    *,
    method: str = "AUTO",
    landmarks: Sequence[Sequence[int]] | None = None,
    display: bool = True,
) -> core.Match:
    """Match two objects, store the match on the target, and return it.

    method: "AUTO" or "PAPER".
    landmarks: (source vertex, target vertex) pairs; by default those stored on the target.
    display: also write the colors and markers.
    """
    check_objects(source, [target])
    try:
        if method == "PAPER":
            match = core.match_by_paper(read_mesh(source), read_mesh(target))
        else:
            match = core.match(read_mesh(source), read_mesh(target), landmarks=landmarks)
    except (core.MeshError, core.LandmarkError) as error:
        raise UserError(str(error)) from error
    store_match(source, target, match)
    return match
