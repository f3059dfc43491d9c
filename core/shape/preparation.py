"""The work that depends on one shape alone."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import sparse

from ..anatomy.head import Head, find_head
from ..arrays import Floats
from ..blas import one_thread
from ..errors import MeshError
from ..geometry.triangles import chunks
from ..memory import Memoizing
from ..mesh import Mesh, check, checked
from ..paper.moments import Moments, standard_moments
from ..paper.parameters import Settings
from ..parallel import both, in_parallel
from ..progress import SILENT, Progress
from ..spectral.laplacian import laplacian
from ..spectral.spectrum import Spectrum, solve_spectrum
from ..surface.body import find_roles
from ..surface.cleaning import CleanMesh, clean
from ..surface.unpinching import as_modeled
from ..surface.working import WorkingSurface, working_surface
from .descriptors import PRECISE_FUNCTIONS, ROUGH_FUNCTIONS, Descriptors, describe, outline
from .layers import Layers, find_layers
from .undressing import undressed


@dataclass(frozen=True, eq=False, repr=False)
class PreparedShape(Memoizing):
    """What `prepare` returns. Only `mesh`, a checked copy of the input, is public."""

    mesh: Mesh
    clean: CleanMesh
    surface: WorkingSurface
    layers: Layers
    spectrum: Spectrum
    moments: Moments  # With the default settings.
    descriptors: Descriptors
    head: Head | None  # If it has a face whose eyes can be told from its shape alone.

    def at_input_vertices(self, values: Floats) -> Floats:
        """`values` (w, ...) on the working surface, carried to the input's vertices (n, ...)."""
        at, values = self.clean.vertex_of_input, np.ascontiguousarray(values)
        carried = np.empty((len(at), *values.shape[1:]))
        for rows in chunks(len(at)):
            carried[rows] = self.surface.carry(values, at[rows])
        return carried

    @property
    def unit(self) -> float:
        """A working length of 1, in the input's units."""
        return self.clean.size / self.surface.scale

    @property
    def modeled(self) -> CleanMesh:
        return self.memoized(_modeled)

    def as_input(self, points: Floats) -> Floats:
        """`points` (k, 3) from the working surface's coordinates to the input's."""
        return points * self.unit + self.clean.center

    def as_working(self, points: Floats) -> Floats:
        return self.clean.to_clean(points) * self.surface.scale

    def spectrum_of(self, count: int) -> Spectrum:
        """The first `count` eigenpairs, solved for again only if there are too few."""
        known = PRECISE_FUNCTIONS
        if count <= known:
            return self.spectrum.first(count)
        more = _spectrum(*laplacian(self.surface.vertices, self.surface.faces), count, 0, "mesh")
        first = self.spectrum.first(known)
        # The first functions must stay exactly as they are, since moments refer to them.
        return Spectrum(
            np.concatenate([first.eigenvalues, more.eigenvalues[known:]]),
            np.hstack([first.eigenfunctions, more.eigenfunctions[:, known:]]),
            more.vertex_areas,
        )

    def moments_for(self, settings: Settings) -> Moments:
        return self.moments if settings == Settings() else self.memoized(_moments, settings)


@one_thread()
def prepare(mesh: Mesh | PreparedShape, *, name: str = "mesh") -> PreparedShape:
    """Do the work that depends on one mesh alone, once for any number of matches.

    The result is accepted wherever a `Mesh` is. `name` is what a `MeshError` calls the mesh.
    """
    return prepared(mesh, name)


def prepared(
    mesh: Mesh | PreparedShape, name: str, progress: Progress = SILENT, *, is_second: bool = False
) -> PreparedShape:
    """The second of two shapes that are prepared at once takes its steps in another order.

    Like steps would wait for the interpreter's lock, which a spectrum hardly needs.
    """
    if isinstance(mesh, PreparedShape):
        return mesh
    progress(f"Cleaning the {name}")
    mesh = checked(mesh, name)
    cleaned = clean(mesh, name)
    analyze = partial(_analyzed, mesh, cleaned, name, progress, is_second)
    look = partial(_head, mesh, cleaned)
    shape, head = both(look, analyze)[::-1] if is_second else both(analyze, look)
    return replace(shape, head=head)


def prepared_pair(
    source: Mesh | PreparedShape, target: Mesh | PreparedShape, progress: Progress = SILENT
) -> tuple[PreparedShape, PreparedShape]:
    if isinstance(target, PreparedShape) or isinstance(source, PreparedShape):
        return prepared(source, "source", progress), prepared(target, "target", progress)
    check(source, "source")
    check(target, "target")  # Refuse before the long work on the source.
    source, target = in_parallel(
        [
            partial(prepared, source, "source", progress.between(0, 0.5)),
            partial(prepared, target, "target", progress.between(0.5, 1), is_second=True),
        ]
    )
    return source, target


def _head(mesh: Mesh, cleaned: CleanMesh) -> Head | None:
    return find_head(as_modeled(mesh, cleaned))


def _analyzed(
    mesh: Mesh, cleaned: CleanMesh, name: str, progress: Progress, is_second: bool
) -> PreparedShape:
    """All but the head."""
    progress(f"Resampling the {name}", 0.2)
    surface, layers = _surface_and_layers(cleaned, name)
    progress(f"Analyzing the {name}", 0.5)
    stiffness, areas = laplacian(surface.vertices, surface.faces)
    solve = partial(_spectrum, stiffness, areas, PRECISE_FUNCTIONS, ROUGH_FUNCTIONS, name)
    trace = partial(outline, surface, stiffness, areas)
    spectrum, known = both(trace, solve)[::-1] if is_second else both(solve, trace)
    progress(f"Measuring the {name}", 0.75)
    moments = standard_moments(surface.faces, spectrum, Settings())
    descriptors = describe(known, surface.faces, stiffness, spectrum)
    return PreparedShape(mesh, cleaned, surface, layers, spectrum, moments, descriptors, None)


def _surface_and_layers(mesh: CleanMesh, name: str) -> tuple[WorkingSurface, Layers]:
    roles = find_roles(mesh)
    surface = working_surface(mesh, roles, name)
    layers = find_layers(mesh, surface)
    may_be_dressed = roles.body.sum() > 1 and not roles.is_one_sided
    if may_be_dressed and (bare := undressed(mesh, roles.body, layers)) is not None:
        surface = working_surface(mesh, roles._replace(body=bare), name)
        layers = find_layers(mesh, surface)
    return surface, layers


def _modeled(shape: PreparedShape) -> CleanMesh:
    return as_modeled(shape.mesh, shape.clean)


def _moments(shape: PreparedShape, settings: Settings) -> Moments:
    spectrum = shape.spectrum_of(settings.spectrum_size)
    return standard_moments(shape.surface.faces, spectrum, settings)


def _spectrum(
    stiffness: sparse.csc_array, areas: Floats, count: int, rough_count: int, name: str
) -> Spectrum:
    try:
        return solve_spectrum(stiffness, areas, count, rough_count)
    except ArithmeticError as error:
        raise MeshError(
            f"The {name} has no usable surface ({error}). Remesh it and match again."
        ) from error
