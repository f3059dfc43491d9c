"""Bulk reading and writing takes Blender's fast path, on Windows too."""

import ast

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.buffers import (
    buffer_type,
    read_array,
    write_array,
)
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.mesh_arrays import topology_fingerprint
from bl_ext.user_default.lbo_match.lbo_match_addon.transfer.source_layers import FORMATS

from buildtools import ROOT

from .. import scenes

# The second makes a call for each vertex, and so asks for the types only once.
BULK_CALLERS = {"buffers.py", "weight_table.py"}


class Watched(np.ndarray):
    """Blender's slow path sets one item at a time."""

    is_looped_over = False

    def __setitem__(self, index, value):
        self.is_looped_over = True


def is_fast(items, field, dtype):
    width = np.size(getattr(items[0], field))
    buffer = np.zeros(len(items) * width, dtype).view(Watched)
    items.foreach_get(field, buffer)
    return not buffer.is_looped_over


@pytest.fixture
def mesh():
    obj = scenes.mesh_object("Triangle", np.eye(3), [(0, 1, 2)])
    obj.vertex_groups.new().add([0], 1, "REPLACE")
    return obj.data


def test_each_field_gets_the_type_that_is_copied_in_one_piece(mesh):
    kinds = mesh.attributes.bl_rna.functions["new"].parameters["type"].enum_items.keys()
    for name in FORMATS.keys() & kinds:
        mesh.attributes.new(name, name, "POINT")
    fields = [
        *((mesh.attributes[name].data, FORMATS[name].field) for name in FORMATS.keys() & kinds),
        *((mesh.polygons, field) for field in ("loop_start", "loop_total", "material_index")),
        *((mesh.vertices[0].groups, field) for field in ("group", "weight")),
        (mesh.attributes[".corner_vert"].data, "value"),
        (mesh.loop_triangles, "loops"),
        (mesh.edges, "vertices"),
        (mesh.edges, "use_seam"),
    ]
    for items, field in fields:
        assert is_fast(items, field, buffer_type(items[0], field)), (items[0], field)
    assert not is_fast(mesh.edges, "vertices", np.dtype("L"))  # What np.uint32 is on Windows.


def test_values_are_converted_both_ways(mesh):
    layer = mesh.attributes.new("Small", "INT8", "POINT")
    write_array(layer.data, "value", [-128, 5, 127])
    write_array(mesh.vertices, "co", np.arange(9).reshape(3, 3).T)
    assert read_array(layer.data, "value", np.int64).tolist() == [-128, 5, 127]
    assert read_array(mesh.vertices, "co", np.float64, 3)[1].tolist() == [1, 4, 7]
    none = read_array(bpy.data.meshes.new("Empty").edges, "vertices", np.int64, 2)
    assert (none.shape, none.dtype) == ((0, 2), np.int64)


def test_the_fingerprint_is_the_one_in_saved_files(mesh):
    assert topology_fingerprint(mesh) == "3-1-8fc9f3b191dbb36d5cb9124ad86626b9"


def test_no_other_code_chooses_a_buffer_s_type():
    faults = []
    for path in (ROOT / "lbo_match_addon").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if path.name in BULK_CALLERS:
                is_fault = getattr(node, "attr", None) in ("int32", "uint32")
            else:  # With one argument it fills an array property, and refuses a wrong type.
                name = getattr(getattr(node, "func", None), "attr", "")
                is_fault = name in ("foreach_get", "foreach_set") and len(node.args) > 1
            if is_fault:
                faults.append(f"{path.name}:{node.lineno}")
    assert faults == [], "use read_array and write_array of scene/buffers.py"
