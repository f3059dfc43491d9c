"""Flat sheets with a stored match that is known exactly, so that transferred data is too."""

from dataclasses import replace
from functools import cache

import bpy
import numpy as np
from bl_ext.user_default.lbo_match import core
from bl_ext.user_default.lbo_match.core.geometry.closest import SurfaceLocator
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.membership import (
    find_pair,
)
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.mesh_arrays import read_triangles
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.stored_match import load_match, store_match

from .scenes import armature, empty, mesh_object, model, positions


def sheet(name, cells):
    """The unit square, in quads."""
    x, y = np.mgrid[: cells + 1, : cells + 1].reshape(2, -1)
    first = np.flatnonzero((x < cells) & (y < cells))[:, None]
    quads = np.add(first, [0, cells + 1, cells + 2, 1])
    return mesh_object(name, np.column_stack([x, y, 0 * x]) / cells, quads)


def sheets():
    source, target = sheet("Source", 4), sheet("Target", 7)
    plant(source, target)
    return source, target


@cache
def _real_match():
    shape = core.prepare(core.Mesh(model(500).rest, model(500).faces))
    return core.match_by_paper(shape, shape, count=2)


def plant(source, target, places=None, confidence=1.0, overall=1.0, warnings=()):
    """Store a match that takes the target's vertices to `places`, by default their own."""
    places = positions(target) if places is None else places
    plant_characters(source, target, {target: (source, places)}, confidence, overall, warnings)


def plant_characters(source, target, goals, confidence=1.0, overall=1.0, warnings=()):
    """`goals` has, for each target mesh, a source mesh and places in that one's own space.

    The source mesh may also be a list, with one for each vertex.
    """
    source, target = find_pair(source, target)
    places = np.concatenate([goals[mesh][1] for mesh in target.members])
    donors = np.concatenate(
        [np.resize(np.array(goals[mesh][0]), len(mesh.data.vertices)) for mesh in target.members]
    )
    triangle, barycentric = np.empty(len(places), int), np.empty((len(places), 3))
    faces = []
    for mesh, span in source.spans().items():
        own, rows = read_triangles(mesh.data), donors == mesh
        if rows.any():
            found, barycentric[rows] = SurfaceLocator(positions(mesh), own).closest(places[rows])
            triangle[rows] = found + len(faces)
        faces.extend(own + span.start)
    functions = replace(
        _real_match().eigenfunctions,
        source_functions=np.concatenate([positions(mesh)[:, :2] for mesh in source.members]),
        target_functions=places[:, :2],
    )
    match = replace(
        _real_match(),
        triangle=triangle,
        barycentric=barycentric,
        corners=np.array(faces)[triangle],
        source_vertex_count=source.vertex_count,
        confidence=overall,
        warnings=list(warnings),
        vertex_confidence=np.ones(len(places)) * confidence,
        eigenfunctions=functions,
        markers=np.zeros((1, 2), int),
    )
    store_match(source, target, match)


def restore(target, **fields):
    """Store the target's match again, with other values for these fields."""
    source, character, match = load_match(target)
    store_match(source, character, replace(match, **fields))


def dressed_sheets():
    """The armature "Source" with "Skin" and "Shirt", and the empty "Target" with "Body" and "Coat".

    The body is matched to the skin and the coat to the shirt, each vertex to its own coordinates.
    """
    skin, shirt, body, coat = map(sheet, ("Skin", "Shirt", "Body", "Coat"), (4, 2, 7, 3))
    shirt.location.z = coat.location.z = 0.1
    source, target = armature("Source", skin, shirt), empty("Target", body, coat)
    plant_layers()
    return source, target


def plant_layers():
    find = bpy.data.objects.get
    pairs = (find("Body"), find("Skin")), (find("Coat"), find("Shirt"))
    goals = {mesh: (donor, positions(mesh)) for mesh, donor in pairs}
    plant_characters(find("Source"), find("Target"), goals)


def transfer(**options):
    options = {"target": "Target", "vertex_groups": False, **options}
    assert bpy.ops.lbo_match.transfer(**options) == {"FINISHED"}


def add_group(obj, name, weights):
    group = obj.vertex_groups.new(name=name)
    for vertex, weight in enumerate(np.broadcast_to(weights, len(obj.data.vertices))):
        if weight:
            group.add([vertex], float(weight), "REPLACE")
    return group


def members(obj, name):
    index = obj.vertex_groups[name].index
    pairs = ((vertex, each) for vertex in obj.data.vertices for each in vertex.groups)
    return {vertex.index: each.weight for vertex, each in pairs if each.group == index}


def weights(obj, name):
    found = members(obj, name)
    return np.array([found.get(vertex, 0) for vertex in range(len(obj.data.vertices))])


def _field(attribute):
    return next(name for name in ("color", "vector", "value") if hasattr(attribute.data[0], name))


def add_layer(obj, name, data_type, domain, values):
    attribute = obj.data.attributes.new(name, data_type, domain)
    attribute.data.foreach_set(_field(attribute), np.ravel(values).tolist())


def layer(obj, name):
    attribute = obj.data.attributes[name]
    return np.array([getattr(item, _field(attribute)) for item in attribute.data])


def add_key(obj, name, offsets):
    if not obj.data.shape_keys:
        obj.shape_key_add(name="Basis")
    key = obj.shape_key_add(name=name, from_mix=False)
    key.data.foreach_set("co", (positions(obj) + offsets).ravel())
    key.value = 0
    return key


def key_offsets(obj, name):
    key = obj.data.shape_keys.key_blocks[name]
    return np.array([point.co for point in key.data]) - positions(obj)


def at_corners(obj, values):
    return values[[loop.vertex_index for loop in obj.data.loops]]


def face_centers(obj):
    return np.array([polygon.center for polygon in obj.data.polygons])


def contents(obj):
    """All that a transfer can write."""
    mesh = obj.data
    names = [each.name for each in mesh.attributes if not each.name.startswith(".")]
    keys = mesh.shape_keys.key_blocks if mesh.shape_keys else []
    return {
        "groups": {group.name: members(obj, group.name) for group in obj.vertex_groups},
        "layers": {name: layer(obj, name).tolist() for name in names},
        "keys": {key.name: key_offsets(obj, key.name).tolist() for key in keys},
        "materials": [slot.name for slot in obj.material_slots],
    }
