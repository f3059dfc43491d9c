"""Telling a sleeve from cloth that only hangs beside a limb. Lengths are in the body's size."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..arrays import Bools, Floats, Ints, group_means, group_ranges, group_totals, length
from ..geometry.graphs import (
    components,
    components_within,
    length_graph,
    nearest_seed,
    staggered_distances,
)
from ..geometry.rays import RayCaster
from ..geometry.sampling import even_seeds
from ..geometry.triangles import unique_edges, vertex_areas
from ..mesh import Mesh

RAYS = 400
SLENDER = 0.1  # An arm is thinner than this, and a trunk is thicker.
STOUTER = 1.5  # A thigh beside a hand is this much thicker, and a shin beside a shin is not.
SUPPORT = 0.2  # With less of it on the trunk, a piece is made for the limb.
STRAPPED = 0.01  # So is a patch whose mean distance is less, such as armor.
SHORTCUT = 0.25  # A hem that spans from a knee to a foot saves less.
LARGE_PANEL = 0.2  # Of the largest. The corner of a cuff that has sunk into the hip is less.
SKIN_DEPTH = 1e-3  # Rays start below the skin.


def is_beside_a_limb(
    body: Mesh, cloth: Mesh, points: Floats, normals: Floats, piece: Ints, edges: Ints
) -> Bools:
    """(n,) cloth over a slender limb that it does not go around, while the trunk carries it.

    That is a cape behind an arm. `points` and `normals` (n, 3) are those of the skin under each
    vertex, and `edges` join the vertices that hold on side by side.
    """
    count, held = len(points), np.unique(edges)
    if len(held) == 0:
        return np.zeros(count, bool)
    areas = vertex_areas(cloth.vertices, cloth.faces)
    probes = held[even_seeds(cloth.vertices[held], areas[held], RAYS)]
    casters = RayCaster(body.vertices, body.faces), RayCaster(cloth.vertices, cloth.faces)
    found = [_probe(casters[0], casters[1], points[each], -normals[each]) for each in probes]
    nearest = nearest_seed(length_graph(cloth.vertices, edges), probes)[0]
    is_slender, is_sleeved = np.array([*found, (False, False)])[nearest].T
    areas *= nearest >= 0

    def means(groups: Ints, values: Floats | Bools) -> Floats:
        return group_means(groups, 1.0 * values[:, None], areas, count)[groups, 0]

    patch = components_within(edges, is_slender)
    is_loose = means(patch, length(points - cloth.vertices)) > STRAPPED
    is_carried = means(piece, ~is_slender) > SUPPORT
    return is_slender & is_loose & is_carried & (means(patch, is_sleeved) < 0.5)


def is_geodesically_inconsistent(
    body: Mesh, cloth: Mesh, skin: Ints, piece: Ints, edges: Ints, is_held: Bools
) -> Bools:
    """(n,) cloth that gets to its vertex `skin` (n,) by a far shorter way than the body does.

    That is a skirt over a hand, which is near the hip along the cloth and far along the skin.
    Ways start from the large panels of each piece. `edges` join those that `is_held` into panels.
    """
    count, on_body = len(skin), vertex_areas(body.vertices, body.faces)
    from_middle = length(body.vertices - np.average(body.vertices, axis=0, weights=on_body))
    body_piece = components(body.faces, len(on_body))
    main = group_totals(body_piece, on_body).argmax()
    middle = np.where(body_piece == main, from_middle, np.inf).argmin()
    outward = dijkstra(length_graph(body.vertices, unique_edges(body.faces)), indices=middle)[skin]

    is_held = is_held & np.isfinite(outward)  # There is no way to other meshes of the body.
    edges = edges[is_held[edges].all(axis=1)]
    panel = components(edges[np.ptp(outward[edges], axis=1) < SHORTCUT], count)
    areas = vertex_areas(cloth.vertices, cloth.faces) * is_held
    sizes = group_totals(panel, areas)[panel]
    starts = np.flatnonzero(is_held & (sizes >= LARGE_PANEL * group_ranges(piece, sizes)[1]))
    graph = length_graph(cloth.vertices, unique_edges(cloth.faces))
    is_early = outward > staggered_distances(graph, starts, outward[starts]) + SHORTCUT
    return group_totals(panel, areas * is_early)[panel] > sizes / 2


def _probe(body: RayCaster, cloth: RayCaster, point: Floats, inward: Floats) -> tuple[bool, bool]:
    """Whether the body is slender here, and cloth comes behind it before any stouter part does."""
    start = point + SKIN_DEPTH * inward
    distances, is_leaving = body.crossings(start, inward)
    # Meshes of the body may overlap, or be open.
    depths = 1 + np.cumsum(np.where(is_leaving, -1, 1))
    exits = distances[is_leaving & (depths <= 0)]
    if len(exits) == 0 or exits[0] > SLENDER:
        return False, False
    entries = distances[~is_leaving & (distances > exits[0])]
    ends = np.append(exits, np.inf)[np.searchsorted(exits, entries)]
    limit = entries[ends - entries > STOUTER * exits[0]].min(initial=np.inf)
    return True, bool(cloth.crossings(start, inward)[0].min(initial=np.inf) < limit)
