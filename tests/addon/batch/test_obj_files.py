"""OBJ files give what Blender's importer gives, but with the file's vertex numbers."""

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.core.files.text import TextFileError
from bl_ext.user_default.lbo_match.lbo_match_addon.batch.obj_objects import import_obj
from bl_ext.user_default.lbo_match.lbo_match_addon.user_error import UserError
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from .. import scenes

# The first and the last are unused, and the first lies on the second.
VERTICES = [[0, 0, 0], [0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0.5], [2, 0, 0], [9, 9, 9]]
V = "v 0 0 0\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 .5\nv 2 0 0\nv 9 9 9\n"
F = "f 2 3 4 5\nf 3 6 4\n"
TRIANGLE = "v 0 0 0\nv 1 0 0\nv 1 1 0\n"
MTL = "newmtl Material_#25\nKd 1 0 0\nnewmtl red paint\nKd 0 0 1\n"
RED_GREEN_BLUE = np.eye(3)


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "лис 狐.obj").write_bytes(text.encode(encoding))
        bpy.data.batch_remove([*bpy.data.objects, *bpy.data.meshes, *bpy.data.materials])
        warnings = import_obj(tmp_path / "лис 狐.obj")
        (obj,) = bpy.data.objects
        return obj, " ".join(warnings)

    (tmp_path / "paints.mtl").write_text(MTL)
    return load


def faces(obj):
    return [list(face.vertices) for face in obj.data.polygons]


def paints(obj):
    used = [obj.data.materials[face.material_index] for face in obj.data.polygons]
    return [(each.name, each.diffuse_color[:3]) for each in used]


def looks(obj):
    """All that the importer decides, by face corner, so that the vertex numbers do not count."""
    mesh, corners = obj.data, [corner.vertex_index for corner in obj.data.loops]
    return {
        "positions": [obj.matrix_world @ mesh.vertices[each].co for each in corners],
        "faces": [(face.loop_total, face.use_smooth) for face in mesh.polygons],
        "edges": len(mesh.edges),
        "normals": [np.round(each.vector, 3).tolist() for each in mesh.corner_normals],
        "uv": [[each.vector[:] for each in layer.uv] for layer in mesh.uv_layers],
        "colors": [[layer.data[i].color[:] for i in corners] for layer in mesh.color_attributes],
        "materials": paints(obj) if mesh.materials else None,
    }


@pytest.mark.parametrize(
    "text",
    [
        f"{V}vt .1 .2\nvt .3 .4 0\nvn 0 1 1\ns 1\nf 2/1/1 3/2/1 \\\n 4/-1/1\nf -5//1 -2//1 -4//1",
        f"mtllib paints.mtl\n{V}g a\nusemtl red paint\nf 2 3 4\ng b\nusemtl Material_#25\nf 2 4 5",
        f"{V}s 1\nf 2 3 4\ns off\nf 2 4 5\nl 5 6 3",
        V.replace("\n", " 1 .5 0\n") + F,
        V.replace("\n", " 1.0\n").replace(" ", " \t").replace("\n", "\n  ") + F,
        f"V for version 2\n\x01?\n{V}vt nan nan\nvp 1\n{F}f 1 2\nf 2 3 99\nf 2 x 3\np 1\n12 cm",
        f"{V}f 2 3 4 4 5\nf 3 6 4\nf 3 6 4",
    ],
)
def test_the_result_is_blender_s_with_all_vertices(load, tmp_path, text):
    obj, _ = load(text)
    assert (obj.name, scenes.positions(obj).tolist()) == ("лис 狐", VERTICES)
    found = looks(obj)
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.obj_import(filepath=str(tmp_path / "лис 狐.obj"))
    assert found == looks(bpy.context.object)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((V + F, each) for each in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *((f"# modèle\n{V}{F}".replace("\n", end), "cp1252") for end in ("\r\n", "\r", "\n \n")),
        (f"# from C:\\scans\\\n{V}{F}\x1a", "utf-8"),
        ((V + F).replace("\n", " # note\n").upper(), "utf-8"),
        (f"{V}o body\nf 2 3 4 5\ncstype bspline\ncurv 0 1 1 7\nend\no ear\nf 3 6 4", "utf-8"),
    ],
)
def test_what_blender_would_lose_or_split(load, text, encoding):
    obj, warnings = load(text, encoding)
    assert (scenes.positions(obj).tolist(), faces(obj)) == (VERTICES, [[1, 2, 3, 4], [2, 5, 3]])
    assert warnings == ""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_materials_with_a_hash_or_a_space_in_their_names(load, tmp_path, encoding):
    (tmp_path / "paints.mtl").write_text(MTL, encoding)
    text = f"mtllib paints.mtl\n{V}usemtl Material_#25\nf 2 3 4\nusemtl red paint\nf 2 4 5"
    assert paints(load(text, encoding)[0]) == [
        ("Material_#25", (1, 0, 0)),
        ("red paint", (0, 0, 1)),
    ]


@pytest.mark.parametrize(
    "name", ["../2 fur.png", '"..\\2 fur.png"', "-s 2 2 -bm 1 ../2_fur.png", "D:\\old\\2 fur.png"]
)
def test_textures_are_found_from_the_library_s_folder(load, tmp_path, name):
    (tmp_path / "lib").mkdir()
    picture = tmp_path / ("lib" if ":" in name else "") / "2 fur.png"
    bpy.data.images.new("Fur", 3, 2).save(filepath=str(picture))
    (tmp_path / "lib/my fur.mtl").write_text(f"newmtl Fur\nmap_Kd {name}\n")
    obj, _ = load(f"mtllib lib\\my fur.mtl\n{V}usemtl Fur\n{F}")
    nodes = obj.data.materials[0].node_tree.nodes
    (image,) = [node.image for node in nodes if node.type == "TEX_IMAGE"]
    image.reload()
    assert (image.filepath, image.size[:]) == (str(picture), (3, 2))


@pytest.mark.parametrize("unpainted", ["", "v 5 5 5\no other\n"])
@pytest.mark.parametrize(
    "painted",
    [
        TRIANGLE + "#MRGB ffff0000ff00ff00\n#MRGB ff0000ff\n",
        "v 0 0 0 1 0 0\nv 1 0 0 0 1 0\nv 1 1 0 0 0 1\n",
        "v 0 0 0 255 0 0\nv 1 0 0 0 255 0\nv 1 1 0 0 0 255\n",
    ],
)
def test_vertex_colors(load, unpainted, painted):
    colors = scenes.colors(load(f"{unpainted}{painted}f -3 -2 -1")[0], "Color")
    assert np.allclose(colors, [*[[1, 1, 1]] * bool(unpainted), *RED_GREEN_BLUE], atol=1e-3)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (f"{TRIANGLE}vt nan nan\nf 1/1 2/1 3/1\nf 1 2", "gives (1); they were skipped"),
        (f"{TRIANGLE}f 1 2 3\nf 1 2 4\nf 0 1 2", "gives (2); they were skipped"),
        ("v 0 \\\n0 0\nv 1 0\nv 1 1 -1.#IND\nf 1 2 3", "coordinate (2, first on line 3)"),
        (f"mtllib lost.mtl\n{TRIANGLE}usemtl Fur\nf 1 2 3", '"lost.mtl", which is missing'),
    ],
)
def test_what_is_passed_over_is_told(load, text, warning):
    obj, warnings = load(text)
    assert (scenes.positions(obj).tolist(), faces(obj)) == (VERTICES[1:4], [[0, 1, 2]])
    assert warning in warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (V.replace(".5", "0,5") + F, 'line 5: "0,5" .* Write decimals with a point'),
        (V.replace(".5", "\N{MINUS SIGN}1") + F, "line 5: .* is not a finite number"),
        (V.replace("v 2", "v2") + F, 'line 6: "v2 0 0" needs a space'),
        (F + V, "All faces .* no earlier line gives"),
        ("OFF\n3 1 0", "has no vertices"),
    ],
)
def test_what_would_be_misread_is_refused(load, text, message):
    with pytest.raises((TextFileError, UserError), match=message):
        load(text)


def test_a_line_at_which_some_versions_stop_reading(load):
    try:
        obj, _ = load(f"{V}{F}g {'x' * 600_000}\nv 1 2 3")
    except UserError as error:
        assert "did not read all 8 vertices" in str(error)
    else:
        assert scenes.positions(obj).tolist() == [*VERTICES, [1, 2, 3]]


@settings(
    derandomize=True,
    max_examples=100,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.integers(0, len(V + F)), st.text('019 -.,/\\\n"evft#é', max_size=6))
def test_damage_further_down_moves_no_vertex(load, place, damage):
    try:
        obj, _ = load(f"{V}{F}{(V + F)[:place]}{damage}{(V + F)[place + 1 :]}")
    except TextFileError as error:
        assert "лис 狐.obj" in str(error)
        return
    assert scenes.positions(obj)[: len(VERTICES)].tolist() == VERTICES
    assert [1, 2, 3, 4] in faces(obj)
