"""What the dense map needs to know about one shape, whatever its pose."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ..arrays import Floats, Ints, dot, group_means, group_sums, normalized
from ..geometry.graphs import length_graph
from ..geometry.triangles import face_areas, unique_edges, vertex_normals
from ..paper.moments import standard_signatures, triple_moments
from ..paper.settings import Settings
from ..spectral.gradients import cross_moments, face_gradients
from ..spectral.laplacian import laplacian
from ..spectral.spectrum import Spectrum, factorize
from ..surface.working import WorkingSurface
from .patches import Patches, gather

FUNCTION_COUNT = 44
MOMENT_FUNCTIONS = 24  # Beyond these, nearest neighbors say more than moments do.
PATCH_COUNT = 500  # About 6 cm across on a person: enough to tell a heel from the toes.
CURVATURE_TIMES = (2e-4, 1.5e-3)  # Diffusion times: about the size of a nose, and of a knee.
STRONG_CURVATURE = 10.0  # Beyond it, curvature counts logarithmically, lest fingers drown the rest.
HEAT_BANDS = [0, 2, 4]  # Of the paper's six, which are much alike.


@dataclass(frozen=True, eq=False)
class Descriptors:
    fine: Patches  # One for each working vertex.
    coarse: Patches
    distances: Floats  # (m, m) along the surface, between coarse patches
    functions: Floats  # (m, k) eigenfunctions at the coarse patches
    slopes: Floats  # (2, m, k) their derivatives along two tangents, a right-handed pair
    curvature: Floats  # (w, b) bands of mean curvature, standardized
    coarse_curvature: Floats  # (m, b)
    # With g the bands (heat, then curvature), which need no matching, followed by phi:
    band_moments: Floats  # (bands, N) E[band phi]
    products: Floats  # (bands + N, bands + N, N) E[g g phi]
    crossings: Floats  # The same shape: E[nu(g, g) phi], with the growth by frequency taken out


def describe(surface: WorkingSurface, spectrum: Spectrum) -> Descriptors:
    vertices, faces, areas = surface.vertices, surface.faces, spectrum.vertex_areas
    each = np.arange(len(vertices))
    normals = vertex_normals(vertices, faces)
    fine = Patches(vertices, normals, areas, unique_edges(faces), each, each)
    coarse = gather(fine, PATCH_COUNT)
    stiffness = laplacian(vertices, faces)[0]
    curvature = _standardized(_curvature_bands(fine, stiffness), areas)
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
        curvature=curvature,
        coarse_curvature=group_means(coarse.of_vertex, curvature, areas, len(coarse)),
        band_moments=(bands.T * areas) @ functions,
        products=triple_moments(both.astype(np.float32), areas.astype(np.float32))[:, :, phi],
        crossings=cross_moments(faces, calmed, calmed, calmed[:, phi]),
    )


def _curvature_bands(fine: Patches, stiffness: sparse.csc_array) -> Floats:
    integrated = dot(stiffness @ fine.points, fine.normals) / 2
    mass = sparse.diags_array(fine.areas)
    bands = [factorize(mass + time * stiffness).solve(integrated) for time in CURVATURE_TIMES]
    return np.arcsinh(np.column_stack(bands) / STRONG_CURVATURE)


def _standardized(values: Floats, areas: Floats) -> Floats:
    """Zero mean and unit variance; a band that is constant, as on a sphere, becomes zero."""
    centered = values - areas @ values
    return centered / np.sqrt(areas @ centered**2 + 1e-4)


def _slopes(fine: Patches, faces: Ints, centers: Ints, functions: Floats) -> Floats:
    patch = np.full(len(fine), -1)
    patch[centers] = np.arange(len(centers))
    face, corner = np.nonzero(patch[faces] >= 0)
    gradients = face_gradients(fine.points, faces[face], functions).reshape(len(face), -1)
    weighted = gradients * face_areas(fine.points, faces[face])[:, None]
    summed = group_sums(patch[faces[face, corner]], weighted, len(centers))
    normals = fine.normals[centers]
    first = normalized(np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)]))
    tangents = np.stack([first, np.cross(normals, first)])
    return dot(summed.reshape(len(centers), -1, 3), tangents[:, :, None])
