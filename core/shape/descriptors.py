"""What the dense map needs to know about one shape, whatever its pose."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, dot, group_means, normalized, standardized
from ..geometry.bands import all_distances
from ..geometry.triangles import vertex_normals
from ..linear.dense import product, triple_sums
from ..memory import Memoizing
from ..paper.moments import standard_signatures
from ..paper.parameters import Settings
from ..small_matrices import eigh, solve
from ..spectral.gradients import cross_moments, vertex_gradients
from ..spectral.spectrum import Spectrum
from ..surface.working import WorkingSurface
from .curvature import curvature_bands
from .patches import Patches, gather, rings

PRECISE_FUNCTIONS, ROUGH_FUNCTIONS = 30, 14  # The rough ones only serve to upsample guesses.
MOMENT_FUNCTIONS = 24  # Beyond these, nearest neighbors say more than moments do.
FACE_STEP = 3  # Faces are sorted in space, and a third of them tell left from right as well.
PATCH_COUNT = 500  # About 6 cm across on a person: enough to tell a heel from the toes.
AXIS_RINGS = 4  # Enough patches to go around a thigh.
HEAT_BANDS = [0, 2, 4]  # Of the paper's six, which are much alike.


@dataclass(frozen=True, eq=False)
class Descriptors(Memoizing):
    fine: Patches  # One for each working vertex.
    coarse: Patches
    distances: Floats  # (m, m) along the surface, between coarse patches
    functions: Floats  # (m, k) eigenfunctions at the coarse patches
    slopes: Floats  # (2, m, k) their derivatives along two tangents, a right-handed pair
    coarse_curvature: Floats  # (m, 2) bands of mean curvature, standardized
    details: Floats  # (w, 3) curvature at the finest scales that remeshing keeps
    detail_gradients: Floats  # (w, 3, 3)
    limb_axes: Floats  # (m, 3) the direction in which the surface around each patch is a tube
    rings: Ints  # (w, ·) each working vertex and its neighbors
    # With g the bands (heat, then curvature), which need no matching, followed by phi:
    band_moments: Floats  # (bands, N) E[band phi]
    products: Floats  # (bands + N, bands + N, N) E[g g phi]
    crossings: Floats  # The same shape: E[nu(g, g) phi], with the growth by frequency taken out


class Outline(NamedTuple):
    """Those of the `Descriptors` that need no spectrum, and the curvature at each vertex."""

    fine: Patches
    coarse: Patches
    distances: Floats
    curvature: Floats
    details: Floats
    detail_gradients: Floats


def outline(surface: WorkingSurface, stiffness: sparse.csc_array, areas: Floats) -> Outline:
    vertices, faces, each = surface.vertices, surface.faces, np.arange(len(areas))
    normals = vertex_normals(vertices, faces)
    fine = Patches(vertices, normals, areas, surface.edges, each, each)
    coarse = gather(fine, PATCH_COUNT)
    curvature, details = curvature_bands(fine, surface, stiffness)
    distances = all_distances(coarse.points, coarse.edges)
    gradients = vertex_gradients(vertices, faces, details, each)
    return Outline(fine, coarse, distances, standardized(curvature, areas), details, gradients)


def describe(
    known: Outline, faces: Ints, stiffness: sparse.csc_array, spectrum: Spectrum
) -> Descriptors:
    fine, coarse, areas = known.fine, known.coarse, spectrum.vertex_areas
    heat = standardized(standard_signatures(spectrum, Settings())[:, HEAT_BANDS], areas)
    bands, functions = (
        np.hstack([heat, known.curvature]),
        spectrum.eigenfunctions.astype(np.float32),
    )
    both = np.hstack([bands, functions[:, :MOMENT_FUNCTIONS]], dtype=np.float32)
    own = np.maximum(dot(bands.T, (stiffness @ bands).T), spectrum.eigenvalues[0])
    frequencies = np.concatenate([own, spectrum.eigenvalues[:MOMENT_FUNCTIONS]])
    calmed, phi = both * (frequencies ** (-1 / 3)).astype(np.float32), slice(bands.shape[1], None)
    weighted = both[:, phi] * areas[:, None].astype(np.float32)
    crossings = FACE_STEP * cross_moments(faces[::FACE_STEP], calmed, calmed[:, phi])
    around = rings(fine)
    return Descriptors(
        fine=fine,
        coarse=coarse,
        distances=known.distances,
        functions=functions[coarse.centers],
        slopes=_slopes(fine, around[coarse.centers], coarse.centers, functions),
        details=known.details,
        detail_gradients=known.detail_gradients,
        limb_axes=_limb_axes(coarse),
        rings=around,
        coarse_curvature=group_means(coarse.of_vertex, known.curvature, areas, len(coarse)),
        band_moments=product(bands.T, weighted),
        products=triple_sums(both, weighted).astype(np.float32),
        crossings=crossings.astype(np.float32),
    )


def _slopes(fine: Patches, around: Ints, centers: Ints, functions: Floats) -> Floats:
    """Of the planes that best fit the functions on the rings `around` (m, r) the `centers`."""
    normals = fine.normals[centers]
    first = normalized(np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)]))
    tangents = np.stack([first, np.cross(normals, first)], axis=1)
    offsets = np.einsum("mti,mri->mtr", tangents, fine.points[around] - fine.points[centers, None])
    spread = offsets @ offsets.swapaxes(1, 2) + 1e-12 * np.eye(2)
    weights = solve(spread, offsets).astype(np.float32)
    return np.einsum("mtr,mrk->tmk", weights, functions[around] - functions[centers, None])


def _limb_axes(patches: Patches) -> Floats:
    spread = patches.normals[:, :, None] * patches.normals[:, None]
    return eigh(patches.blurred(spread, AXIS_RINGS))[1][:, :, 0]
