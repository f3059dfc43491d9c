"""Making all faces point outward. Left and right depend on it."""

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from ..arrays import Bools, Floats, Ints, dot, group_means, group_sums, length, pair_keys
from ..geometry.graphs import components, symmetric_graph
from ..geometry.triangles import area_vectors, edge_uses, face_centers

# Volume over area^1.5 is 0.094 for a ball, 0.03 for a person and 0 for a sheet. Below these
# values an open patch does not tell its outside.
CLEAR_VOLUME = 0.01
CLEAR_VOLUME_OF_LARGEST = 0.002
CLOSED_BELOW = 1e-6  # The area vectors of a closed patch cancel, up to this share of its area.


def inward_faces(vertices: Floats, faces: Ints, part: Ints) -> Bools:
    """(f,) the faces to reverse, given the connected `part` (n,) of each vertex."""
    is_consistent = edge_uses(faces, len(vertices)).max() == 1
    vectors = area_vectors(vertices, faces)
    areas = length(vectors)
    if is_consistent:
        reverse, patch = np.zeros(len(faces), bool), part[faces[:, 0]]
    else:
        reverse, patch = _against_neighbors(faces, part)
        reverse ^= (np.bincount(patch, np.where(reverse, areas, -areas)) > 0)[patch]
        vectors[reverse] *= -1
    return reverse ^ _inside_out(face_centers(vertices, faces), vectors, areas, patch)[patch]


def _against_neighbors(faces: Ints, part: Ints) -> tuple[Bools, Ints]:
    """Whether each face disagrees with the first of its patch, and that patch.

    Agreement spreads along a spanning tree, so a surface with one side only gets a single seam.
    """
    sides = shared_sides(faces, len(part))
    neighbors, disagree = sides // 3, np.equal(*faces.ravel()[sides].T)
    in_one_part = np.equal(*part[faces[neighbors, 0]].T)
    neighbors, disagree = neighbors[in_one_part], disagree[in_one_part]
    patch = components(neighbors, len(faces))
    root = len(faces)
    firsts = np.unique(patch, return_index=True)[1]
    links = np.vstack([neighbors, np.column_stack([firsts, np.full(len(firsts), root)])])
    signs = np.concatenate([np.where(disagree, -1.0, 1.0), np.ones(len(firsts))])
    graph = symmetric_graph(links, signs, root + 1)
    parent = breadth_first_order(graph, root)[1]
    parent[root] = root
    reverse = graph[np.arange(root + 1), parent] < 0
    while (parent != root).any():  # Each round doubles the steps that a face has accounted for.
        reverse, parent = reverse ^ reverse[parent], parent[parent]
    return reverse[:root], patch


def shared_sides(faces: Ints, vertex_count: int) -> Ints:
    """(p, 2) for each edge that has two faces, the corner of each at which that side starts."""
    tails, heads = faces.ravel(), faces[:, [1, 2, 0]].ravel()
    keys = pair_keys(np.minimum(tails, heads), np.maximum(tails, heads), vertex_count)
    order = np.argsort(keys, kind="stable")  # Quicker, since they are nearly in order.
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    starts = starts[np.diff(starts, append=len(keys)) == 2]
    return np.column_stack([order[starts], order[starts + 1]])


def _inside_out(centers: Floats, vectors: Floats, areas: Floats, patch: Ints) -> Bools:
    """Per patch, whether it encloses a negative volume. Unclear patches follow the largest."""
    patch_areas = np.bincount(patch, areas)
    count, largest = len(patch_areas), patch_areas.argmax()
    middles, totals = group_means(patch, centers, areas, count), group_sums(patch, vectors, count)
    volumes = (np.bincount(patch, dot(centers, vectors)) - dot(middles, totals)) / 3
    threshold = np.full(count, CLEAR_VOLUME)
    threshold[largest] = CLEAR_VOLUME_OF_LARGEST
    threshold[length(totals) < CLOSED_BELOW * patch_areas] = 0
    clear = np.abs(volumes) > threshold * patch_areas**1.5
    return np.where(clear, volumes < 0, clear[largest] and volumes[largest] < 0)
