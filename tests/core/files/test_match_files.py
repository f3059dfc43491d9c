"""Saved maps, and what a `Match` offers."""

import tracemalloc
import zipfile
from copy import deepcopy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from lbo_match import Costs, EigenfunctionMatch, Match, MatchFileError
from lbo_match.files.archive import read_archive
from lbo_match.files.atomic import atomic_path
from lbo_match.findings import Code, Finding, finding_of
from lbo_match.result import match_to_arrays

# What map_version_1.npz holds. That file must open in every later version.
EXAMPLE = Match(
    triangle=np.array([1, 0]),
    barycentric=np.array([[0.25, 0.25, 0.5], [1, 0, 0]]),
    corners=np.array([[1, 2, 3], [0, 1, 2]]),
    source_vertex_count=4,
    confidence=0.75,
    vertex_confidence=np.array([0.5, 1]),
    warnings=["Ünïcode 注意", "Second"],
    eigenfunctions=EigenfunctionMatch(
        signs=np.array([-1, 1]),
        permutation=np.array([1, 0]),
        source_functions=np.arange(8.0).reshape(4, 2),
        target_functions=np.arange(4.0).reshape(2, 2),
        source_eigenvalues=np.array([3.0, 4]),
        target_eigenvalues=np.array([5.0, 2]),
        costs=Costs(1, 2, 3, 4, 0.5),
    ),
    markers=np.array([[3, 0]]),
    landmarks=np.array([[0, 1]]),
    method="paper",
    candidate=1,
    candidate_count=3,
    mirrored=True,
)


def assert_equal(found, expected):
    for name, value in vars(expected).items():
        if name == "eigenfunctions":
            assert_equal(found.eigenfunctions, value)
        else:
            assert type(getattr(found, name)) is type(value)
            assert np.array_equal(getattr(found, name), value), name


def test_findings_are_stored_whatever_their_words_and_survive_a_copy(tmp_path):
    findings = [Finding(Code.STRAY_LANDMARK, "", 3), Finding(Code.SEAMS, "target", 1200)]
    warnings = [findings[0].sentence("Repère 3"), findings[1].sentence(), "The source has a hat."]
    deepcopy(replace(EXAMPLE, warnings=warnings)).save(tmp_path / "map.npz")
    loaded = Match.load(tmp_path / "map.npz").warnings
    assert loaded == warnings and "(1,200)" in loaded[1]
    assert list(map(finding_of, loaded)) == [*findings, Finding(Code.OTHER)]


def test_a_map_that_was_stored_without_codes_gets_them_from_its_sentences(tmp_path):
    released = {
        "Part of the target has no counterpart on the source, as when a limb is missing. "
        "The map is a guess there.": Finding(Code.UNMATCHED, "target"),
        "Landmark 12 disagrees with an otherwise clear map.": Finding(Code.STRAY_LANDMARK, "", 12),
        "The source has loose parts (2); they follow the body.": Finding(Code.ROUTINE, "source"),
        "The Paper method ignores landmarks.": Finding(Code.OTHER),
    }
    arrays = match_to_arrays(replace(EXAMPLE, warnings=list(released)))
    np.savez(tmp_path / "map.npz", **{k: v for k, v in arrays.items() if "warning_" not in k})
    loaded = Match.load(tmp_path / "map.npz").warnings
    assert {each: finding_of(each) for each in loaded} == released


def test_version_1_opens_whole():
    assert_equal(Match.load(Path(__file__).with_name("map_version_1.npz")), EXAMPLE)


@pytest.mark.parametrize(
    "match", [EXAMPLE, replace(EXAMPLE, warnings=[], landmarks=np.empty((0, 2), int))]
)
def test_a_saved_match_loads_unchanged(match, tmp_path):
    match.save(tmp_path / "моя карта")
    assert [path.name for path in tmp_path.iterdir()] == ["моя карта"]
    assert_equal(Match.load(str(tmp_path / "моя карта")), match)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": 2}, "newer LBO Match"),
        ({"format": "other"}, "not a map"),
        ({"corners": np.array([[1, 2, 4], [0, 1, 2]])}, "corners"),
        ({"markers": np.array([[0, 2]])}, "markers"),
        ({"barycentric": np.zeros((3, 3))}, "barycentric"),
        ({"confidence": np.nan}, "confidence"),
        ({"warnings": np.array([{}], object)}, "damaged"),
    ],
)
def test_a_wrong_file_is_refused_with_its_cause(change, words, tmp_path):
    np.savez(tmp_path / "map.npz", **{**match_to_arrays(EXAMPLE), **change})
    with pytest.raises(MatchFileError, match=f"map.npz.*{words}"):
        Match.load(tmp_path / "map.npz")


def save_inflated(path, shapes):
    """The example, with arrays of zeros in these shapes, which a zip packs a thousand to one."""
    arrays = match_to_arrays(EXAMPLE)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for key in {*arrays, *shapes}:
            array = arrays.get(key, np.zeros(1))
            if key in shapes:
                array = np.broadcast_to(np.zeros((), array.dtype), shapes[key])
            with archive.open(f"{key}.npy", "w") as member:
                np.lib.format.write_array(member, array)


@pytest.mark.parametrize(
    ("shapes", "words"),
    [
        ({"barycentric": (1_000_000, 3)}, "barycentric"),
        ({"source_functions": (5_000_001, 2)}, "more than 5,000,000 vertices"),
        ({"markers": (2_000_000, 2)}, "markers"),
        ({"format": (1_000_000,)}, "not a map"),
    ],
)
def test_a_small_file_that_would_unpack_to_a_huge_one_is_refused_unread(shapes, words, tmp_path):
    save_inflated(tmp_path / "map.npz", shapes)
    tracemalloc.start()
    try:
        with pytest.raises(MatchFileError, match=words):
            Match.load(tmp_path / "map.npz")
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()


def test_an_array_that_a_later_version_adds_is_left_packed(tmp_path):
    save_inflated(tmp_path / "map.npz", {"later": (3_000_000,)})
    assert_equal(Match.load(tmp_path / "map.npz"), EXAMPLE)
    assert "later" not in read_archive(tmp_path / "map.npz", "The map")


@pytest.mark.parametrize("length", [0, 3, 500])
def test_a_cut_file_is_refused(length, tmp_path):
    path = tmp_path / "map.npz"
    EXAMPLE.save(path)
    path.write_bytes(path.read_bytes()[:length])
    with pytest.raises(MatchFileError, match="damaged"):
        Match.load(path)


@pytest.mark.parametrize(("first_index", "text"), [(0, b"3\n0\n"), (1, b"4\n1\n")])
def test_text_export(first_index, text, tmp_path):
    EXAMPLE.save_text(tmp_path / "map.txt", first_index)
    assert (tmp_path / "map.txt").read_bytes() == text


def test_a_failed_write_keeps_the_old_file(tmp_path):
    path = tmp_path / "map.txt"
    path.write_text("old")
    with pytest.raises(OSError, match="full"), atomic_path(path) as temporary:
        temporary.write_text("half")
        raise OSError("full")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_transfer_blends_floats_only():
    assert EXAMPLE.transfer([10.0, 20, 30, 50]).tolist() == [37.5, 10]
    assert EXAMPLE.transfer([10, 20, 30, 50]).tolist() == [50, 10]
    assert EXAMPLE.transfer([True, True, True, False]).tolist() == [False, True]
    blended = EXAMPLE.transfer(np.ones((4, 2, 5), np.float32))
    assert (blended.shape, blended.dtype) == ((2, 2, 5), np.float32)
    with pytest.raises(ValueError, match="source's 4 vertices"):
        EXAMPLE.transfer([1.0, 2])
