"""Rigging when one mesh has parts that the other lacks: a bust, half a body, a floor."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, group_totals
from ..geometry.graphs import components_within, length_graph, nearest_seed
from ..geometry.triangles import face_areas, without_unused
from ..surface.ground import find_ground
from ..transfer.polygons import PolygonMesh
from .binding import mended, with_rows
from .body_tree import BodyTree, Skin
from .bone_placement import BodyPose
from .bones import about_pivots

HELD = 0.8  # The share of a rim's weight that is on its holder, or on bones below that.
MOSTLY = 0.5  # A bone with less of its skin on the target is made up from the source's.
BLEND = 0.05  # As a share of the body. Over this distance the rim's weights become the holder's.


def shared_skin(skin: Skin, has_counterpart: Bools) -> Skin:
    """The same mesh, in which only faces with a counterpart (n,) have any area."""
    is_shared = has_counterpart[skin.faces].all(axis=1)
    return replace(skin, face_areas=skin.face_areas * is_shared)


def seen_shares(source: Skin, has_counterpart: Bools) -> Floats:
    """(s,) how much of each bone's skin the target has."""
    return (source.areas * has_counterpart) @ source.weights / (source.areas @ source.weights)


def completed(target: Skin, source: Skin, tree: BodyTree, pose: BodyPose, seen: Floats) -> Skin:
    """The target, and the source's skin of the bones that it lacks, riding on those in `pose`.

    A bust then stands on legs, and not on its cut.
    """
    is_lost = source.weights @ (seen < MOSTLY).astype(float) > 0.5
    used, faces = without_unused(source.faces[is_lost[source.faces].all(axis=1)], len(is_lost))
    if len(used) == 0:
        return target
    linear = pose.across[:, None, None] * pose.turns
    matrices = about_pivots(linear, tree.heads, pose.heads)
    added = Skin.of(
        source.levers[used] @ matrices[..., :3].reshape(-1, 3), faces, source.weights[used]
    )
    return Skin(
        np.vstack([target.vertices, added.vertices]),
        np.vstack([target.faces, faces + len(target.vertices)]),
        sparse.vstack([target.weights, added.weights], format="csr"),
        np.append(target.face_areas, added.face_areas),
    )


def ground_of(mesh: PolygonMesh, is_extra: Bools) -> Bools:
    """(n,) those of the vertices without a counterpart that are a floor or a stand."""
    if not is_extra.any():
        return is_extra
    unit = mesh.vertices / mesh.size
    return is_extra & find_ground(unit, mesh.triangles, face_areas(unit, mesh.triangles))


def held_at_rims(
    tree: BodyTree,
    mesh: PolygonMesh,
    weights: sparse.csr_array,
    is_extra: Bools,
    is_ground: Bools,
    size: float,
) -> sparse.csr_array:
    """Bind each region that `is_extra` (n,) to the last bone above all that it grows from.

    A hand that the source lacks goes with the forearm, and the body under a head with the neck.
    """
    if not is_extra.any():
        return weights
    edges, is_extra = mesh.edges[~is_ground[mesh.edges].any(axis=1)], is_extra & ~is_ground
    rim = edges[is_extra[edges].sum(axis=1) == 1]
    if len(rim) == 0:
        return weights
    inner, outer = np.where(is_extra[rim[:, :1]], rim, rim[:, ::-1]).T
    regions = components_within(edges, is_extra)[mesh.welded]
    attached, region_of_rim = np.unique(regions[inner], return_inverse=True)
    around = sparse.csr_array((np.ones(len(rim)), (region_of_rim, np.arange(len(rim)))))
    below = (around @ weights[outer]) @ tree.lineage.astype(float)
    is_above = below > HELD * group_totals(region_of_rim, np.ones(len(rim)))[:, None]
    holders = (is_above * np.arange(len(tree))).argmax(axis=1)

    rows = np.flatnonzero(np.isin(regions, attached))
    weights = _on_bones(weights, rows, holders[np.searchsorted(attached, regions[rows])])
    depths = nearest_seed(length_graph(mesh.vertices, mesh.edges), np.unique(inner))[1]
    return mended(mesh, weights, is_extra & (depths[mesh.welded] < BLEND * size))


def on_trunk(weights: sparse.csr_array, is_ground: Bools) -> sparse.csr_array:
    rows = np.flatnonzero(is_ground)
    return _on_bones(weights, rows, np.zeros_like(rows)) if len(rows) else weights


def _on_bones(weights: sparse.csr_array, rows: Ints, bones: Ints) -> sparse.csr_array:
    """Each of the `rows` (k,) wholly on one of `bones` (k,)."""
    return with_rows(weights, rows, sparse.eye_array(weights.shape[1], format="csr")[bones])
