"""Landmark, OFF and OBJ files as people save them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lbo_match.files.landmarks import read_landmarks
from lbo_match.files.obj import read_obj
from lbo_match.files.off import read_off
from lbo_match.files.text import TextFileError

PAIRS = [[12, 7], [0, 1500]]
VERTICES = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0.5], [9, 9, 9]]
BODY = "0 0 0\n1 0 0\n1 1 0\n0 1 0.5\n9 9 9\n4 0 1 2 3\n3 2 1 0\n"
OFF = "OFF\n5 2 0\n" + BODY
OBJ = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 .5\nv 9 9 9\nf 1 2 3 4\nf 3 2 1\n"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("text") / "точки 点.txt"

    def save(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return path

    return save


def assert_is_the_sample(mesh):
    assert mesh.vertices.tolist() == VERTICES
    assert mesh.corner_vertices.tolist() == [0, 1, 2, 3, 2, 1, 0]
    assert mesh.face_sizes.tolist() == [4, 3]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\n \n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_endings(saved, encoding, ending):
    def resaved(text):
        return saved(f"# modèle\n{text}".replace("\n", ending), encoding)

    assert read_landmarks(resaved("12,7\n0,1500")).tolist() == PAIRS
    assert_is_the_sample(read_off(resaved(OFF)))
    assert_is_the_sample(read_obj(resaved(OBJ)))


@pytest.mark.parametrize(
    "text",
    [
        "12 7\n  0   1500  # nose",
        "source,target\n12, 7\n,\n0,1500,",
        "sep=;\nQuelle;Ziel\n12;7\n0;1500",
        "12\t\t7\n0\t1500",
        'My landmarks\n"Target vertex","Source vertex"\n"7","12"\n"1500","0"',
        "name;source;target\nleft ear;12;7\nnose;0;1500",
        "1.2e+01 7.0\n0.0 1.5e3",
    ],
)
def test_landmark_layouts(saved, text):
    assert read_landmarks(saved(text)).tolist() == PAIRS


def test_landmarks_counted_from_one(saved):
    assert read_landmarks(saved("13 8\n1 1501"), first_index=1).tolist() == PAIRS
    with pytest.raises(TextFileError, match=r"line 1: .* counted from 1"):
        read_landmarks(saved("0 4"), first_index=1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,target\n", "has no landmarks"),
        ("1,2\n\n3", 'line 3: "3" is not a source vertex and a target vertex'),
        ("1,2,3", "line 1: .* not a source vertex"),
        ("l2,7\n1,2", 'line 1: "l2" is not a vertex number'),
        ("1,2\n3,4.5", 'line 2: "4.5" is not a vertex number'),
        ("1;1.500", 'line 1: "1.500" is ambiguous'),
        ("#N/A,7\n1,2", 'line 1: "#N/A" is not a vertex number'),
        ("1,-2", 'line 1: "-2" is not a vertex number'),
        ("1,1e30", 'line 1: "1e30" is not a vertex number'),
    ],
)
def test_bad_landmarks(saved, text, message):
    with pytest.raises(TextFileError, match=message):
        read_landmarks(saved(text))


@pytest.mark.parametrize(
    "header", ["OFF 5 2 0\n", "OFF5 2 0\n", "5 2 7\n", "# a\nOFF # b\n\n5\t2\n# c\n"]
)
def test_off_headers(saved, header):
    assert_is_the_sample(read_off(saved(header + BODY)))


@pytest.mark.parametrize(
    ("keyword", "extra"),
    [("COFF", "255 0 51 255"), ("COFF", "1.0 0 0.2"), ("CNOFF", "0 0 1 255 0 51")],
)
def test_off_colors(saved, keyword, extra):
    vertices = "".join(f"{x} {y} {z} {extra}\n" for x, y, z in VERTICES)
    mesh = read_off(saved(f"{keyword}\n5 2 0\n{vertices}4 0 1 2 3 0.5 0.5 0.5\n3 2 1 0 9 9 9\n"))
    assert_is_the_sample(mesh)
    assert np.allclose(mesh.colors, [[1, 0, 0.2, 1]] * 5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("OFF", "line 1: expected OFF and the counts"),
        ("OFF BINARY\n", "line 1: binary OFF is not supported"),
        ("OFF\n99999999999999 2 0\n" + BODY, "line 2: the header promises 99,999,999,999,999"),
        ("OFF\n5 1 0\n" + BODY, "line 2: .* but 7 lines follow"),
        (OFF.replace("0.5", "0,5"), 'line 6: "0,5" .* Write decimals with a point'),
        (OFF.replace("0.5", "nan"), 'line 6: "nan" is not a finite number'),
        (OFF.replace("9 9 9", "9 9"), "line 7: a vertex needs three coordinates"),
        (OFF.replace("3 2 1 0", "3 2 1 5"), "line 9: the face has a vertex outside 0 to 4"),
        (OFF.replace("3 2 1 0", "3 2 1"), "line 9: the face promises 3 vertices, but lists 2"),
    ],
)
def test_bad_off(saved, text, message):
    with pytest.raises(TextFileError, match=message):
        read_off(saved(text))


def test_obj_with_groups_uvs_materials_and_relative_numbers(saved):
    vertices = OBJ[: OBJ.index("f")]
    text = f"o a\n{vertices}vt 0.1 0.2\nvt 0.3 0.4\nf 1/1/1 2/2/1 \\\n 3/1 4/-1\n"
    mesh = read_obj(saved(text + "o b\nusemtl red paint\nf -3//1 -4//1 -5//1\n"))
    assert_is_the_sample(mesh)
    assert mesh.uv.tolist() == [[0.1, 0.2], [0.3, 0.4]] * 2 + [[0, 0]] * 3
    assert [mesh.materials[index] for index in mesh.face_materials] == ["", "red paint"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (OBJ + "f 1 2 6", "line 8: there is no vertex 6"),
        (OBJ + "f 0 1 2", "line 8: there is no vertex 0"),
        (OBJ + "f 1 2", "line 8: a face needs three"),
        (OBJ + "v 1 2", "line 8: .* too few coordinates"),
        (OBJ + "v1 2 3", "line 8: .* not an OBJ statement"),
    ],
)
def test_bad_obj(saved, text, message):
    with pytest.raises(TextFileError, match=message):
        read_obj(saved(text))


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.sampled_from([OFF, OBJ]), st.integers(0, 60), st.text('019 -.,/\\\n"evft\0é', max_size=6))
def test_a_damaged_mesh_is_refused_or_stays_consistent(saved, text, place, damage):
    path = saved(text[:place] + damage + text[place + 1 :])
    try:
        mesh = read_off(path) if text == OFF else read_obj(path)
    except TextFileError as error:
        assert path.name in str(error)
        return
    assert mesh.face_sizes.sum() == len(mesh.corner_vertices)
    assert set(mesh.corner_vertices) <= set(range(len(mesh.vertices)))
