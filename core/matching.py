"""The default method in one call."""

from numpy.typing import ArrayLike

from .arrays import Ints
from .blas import one_thread
from .matcher import Matcher, Options
from .mesh import Mesh, check
from .paper.parameters import Settings
from .progress import Progress, ProgressCallback
from .registration.pins import checked_landmarks
from .result import Match
from .shape.preparation import PreparedShape, prepared_pair

PREPARING_SHARE = 0.35  # Of the time.


@one_thread()
def match(
    source: Mesh | PreparedShape,
    target: Mesh | PreparedShape,
    *,
    landmarks: ArrayLike | None = None,
    progress: ProgressCallback | None = None,
    count: int = Settings.count,
    candidate: int = 0,
    mirrored: bool = False,
) -> Match:
    """Find, for each target vertex, its point on the source.

    Args:
        landmarks: (source vertex, target vertex) pairs. They steer the search and are met exactly.
        progress: Called with the stage and the fraction done. Return False to raise `Cancelled`.
        count: How many eigenfunctions the result reports, from 2 to 30. The map is the same.
        candidate: 0 for the best map, 1 for the runner-up, and so on round `candidate_count`.
        mirrored: Swap left and right, as if the target were seen in a mirror.
    """
    options = Options(count, candidate, mirrored)
    matcher, pairs, report = _set_up(source, target, landmarks, Progress(progress))
    return matcher.match(pairs, options, report)


@one_thread()
def match_in_place(
    source: Mesh | PreparedShape,
    target: Mesh | PreparedShape,
    *,
    landmarks: ArrayLike | None = None,
    progress: ProgressCallback | None = None,
    count: int = Settings.count,
) -> Match:
    """Take the closest points as the meshes stand, however far apart: for whatever is worn.

    `vertex_confidence` is 1 where the target should follow its point, and 0 where it hangs free.
    The arguments are those of `match`.
    """
    options = Options(count)
    matcher, pairs, report = _set_up(source, target, landmarks, Progress(progress))
    return matcher.match_in_place(pairs, options, report)


def _set_up(
    source: Mesh | PreparedShape,
    target: Mesh | PreparedShape,
    landmarks: ArrayLike | None,
    progress: Progress,
) -> tuple[Matcher, Ints, Progress]:
    """Whatever can be refused at a glance is refused before the long work."""
    pairs = checked_landmarks(landmarks, _count(source, "source"), _count(target, "target"))
    shapes = prepared_pair(source, target, progress.between(0, PREPARING_SHARE))
    return Matcher(*shapes), pairs, progress.between(PREPARING_SHARE, 1)


def _count(mesh: Mesh | PreparedShape, name: str) -> int:
    if isinstance(mesh, PreparedShape):
        return len(mesh.mesh.vertices)
    check(mesh, name)
    return len(mesh.vertices)
