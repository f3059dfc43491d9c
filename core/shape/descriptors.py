"""What the dense map needs to know about one shape, whatever its pose."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ..arrays import Floats, Ints, dot, group_means, normalized
from ..geometry.graphs import length_graph
from ..geometry.triangles import unique_edges, vertex_normals
from ..paper.moments import standard_signatures, triple_moments
from ..paper.parameters import Settings
from ..spectral.gradients import cross_moments, vertex_gradients
from ..spectral.spectrum import Spectrum
from ..surface.working import WorkingSurface
from .curvature import curvature_bands
from .patches import Patches, gather, rings

FUNCTION_COUNT = 44
MOMENT_FUNCTIONS = 24  # Beyond these, nearest neighbors say more than moments do.
PATCH_COUNT = 500  # About 6 cm across on a person: enough to tell a heel from the toes.
AXIS_RINGS = 4  # Enough patches to go around a thigh.
HEAT_BANDS = [0, 2, 4]  # Of the paper's six, which are much alike.


@dataclass(frozen=True, eq=False)
class Descriptors:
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


def describe(
    surface: WorkingSurface, stiffness: sparse.csc_array, spectrum: Spectrum
) -> Descriptors:
    vertices, faces, areas = surface.vertices, surface.faces, spectrum.vertex_areas
    each = np.arange(len(vertices))
    normals = vertex_normals(vertices, faces)
    fine = Patches(vertices, normals, areas, unique_edges(faces), each, each)
    coarse = gather(fine, PATCH_COUNT)
    curvature, details = curvature_bands(fine, faces, stiffness)
    curvature = _standardized(curvature, areas)
    heat = _standardized(standard_signatures(spectrum, Settings())[:, HEAT_BANDS], areas)

    bands, functions = np.hstack([heat, curvature]), spectrum.eigenfunctions[:, :MOMENT_FUNCTIONS]
    both, phi = np.hstack([bands, functions]), slice(bands.shape[1], None)
    frequencies = np.maximum(dot(both.T, (stiffness @ both).T), spectrum.eigenvalues[0])
    calmed = (both * frequencies ** (-1 / 3)).astype(np.float32)
    return Descriptors(
        fine=fine,
        coarse=coarse,
        distances=dijkstra(length_graph(coarse.points, coarse.edges)).astype(np.float32),
        functions=spectrum.eigenfunctions[coarse.centers].astype(np.float32),
        slopes=_slopes(fine, faces, coarse.centers, spectrum.eigenfunctions).astype(np.float32),
        details=details,
        detail_gradients=vertex_gradients(vertices, faces, details, each),
        limb_axes=_limb_axes(coarse),
        rings=rings(fine),
        coarse_curvature=group_means(coarse.of_vertex, curvature, areas, len(coarse)),
        band_moments=(bands.T * areas) @ functions,
        products=triple_moments(both.astype(np.float32), areas.astype(np.float32))[:, :, phi],
        crossings=cross_moments(faces, calmed, calmed[:, phi]),
    )


def _standardized(values: Floats, areas: Floats) -> Floats:
    """Zero mean and unit variance; a band that is constant, as on a sphere, becomes zero."""
    centered = values - areas @ values
    return centered / np.sqrt(areas @ centered**2 + 1e-4)


def _slopes(fine: Patches, faces: Ints, centers: Ints, functions: Floats) -> Floats:
    normals = fine.normals[centers]
    first = normalized(np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)]))
    tangents = np.stack([first, np.cross(normals, first)])
    return dot(vertex_gradients(fine.points, faces, functions, centers), tangents[:, :, None])


def _limb_axes(patches: Patches) -> Floats:
    spread = patches.normals[:, :, None] * patches.normals[:, None]
    return np.linalg.eigh(patches.blurred(spread, AXIS_RINGS))[1][:, :, 0]
