"""Text as people save it, and OFF files."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lbo_match.files.landmarks import read_landmarks
from lbo_match.files.off import read_off
from lbo_match.files.text import TextFileError

PAIRS = [[12, 7], [0, 1500]]
VERTICES = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0.5], [9, 9, 9]]
BODY = "0 0 0\n1 0 0\n1 1 0\n0 1 0.5\n9 9 9\n4 0 1 2 3\n3 2 1 0\n"
OFF = "OFF\n5 2 0\n" + BODY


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


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.integers(0, 60), st.text('019 -.,/\\\n"evft\0é', max_size=6))
def test_a_damaged_mesh_is_refused_or_stays_consistent(saved, place, damage):
    path = saved(OFF[:place] + damage + OFF[place + 1 :])
    try:
        mesh = read_off(path)
    except TextFileError as error:
        assert path.name in str(error)
        return
    assert mesh.face_sizes.sum() == len(mesh.corner_vertices)
    assert set(mesh.corner_vertices) <= set(range(len(mesh.vertices)))
