"""Landmark files as people and their programs write them."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lbo_match.files.landmarks import read_landmarks
from lbo_match.files.text import TextFileError

PAIRS = [[12, 7], [0, 1500]]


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
        "12,\t7 # left, right; up\n#3,4\n0,\t1500,# tip",
        "3D points, take 2\nsource,target # counted from 0\n12,7\n0,1500",
        "# source: hero.obj, target: scan.obj\n# from source to target\n12,7\n0,1500",
        # Names
        "name,source,target\nFinger #1,12,7\n# Ear,3,4\nNose,0,1500",
        'name,source,target\n"#1",12,7\n2,0,1500',
        'name,source,target\n"Hand; left",12,7\nHand; right,0,1500',
        "name;source;target\nHand, left;12;7\n1,2,3;0;1500",
        "source,target,name\n12,7,Finger #1\n0,1500",
        "source name,target name,source,target\nsource tip,target tip,12,7\na,b,0,1500",
        "source target name\n12 7 #1\n0 1500 nose # tip",
        "name,source,target\nEar\0\0\0,12,7\nNose\0\0,0,1500",
        # Empty cells, and tabs that only align
        "name\tsource\ttarget\tweight\n\t12\t7\t1\nNose\t0\t1500\t1",
        "\tsource\ttarget\tnote\n0\t12\t7\t\n1\t0\t1500\t",
        "name,,source,target\n,,12,7\nNose,,0,1500",
        "name\t\tsource\ttarget\tweight\nEar\t\t12\t7\t1\nTip of nose\t0\t1500\t1",
        # Headers with a #
        "# target,source\n7,12\n1500,0",
        "# target source\n7,12\n1500,0",
        "#tgt_idx\tsrc_idx\n7 12\n1500 0",
        "target #,source #\n7,12\n1500,0",
        "#,target,source\n1,7,12\n2,1500,0",
        "# target,source\n7,12\n# source,target\n0,1500",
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
        ("Ear 1 2\n3,4\n5,6", "line 1: .* separated alike on all lines"),
        ("Finger #1,1,2\nNose,3,4", "line 1: .* not a source vertex"),
        ("name,source,target\nEar,n/a,n/a\nNose,3,4", 'line 2: "n/a" is not a vertex number'),
        ("name,source,target\nEar,,\nNose,3,4", "line 2: .* both vertices filled in"),
        ("name\tsource\ttarget\tweight\nEar\t\t7\t1", "line 2: .* both vertices filled in"),
        ("source\ttarget\tweight\n\t7\t1", "line 2: .* both vertices filled in"),
        ("name,source,target,weight\n12,7,1", "line 2: .* the header's 4 cells"),
        ("name source target weight\nEar 7 1\nNose 3 4 1", "line 2: .* the header's 4 cells"),
        ("name,source,target\n#1,12,7\nNose,3,4", "line 2: .* a comment or a name"),
        ("# target -> source\n7,12", "line 1: .* the target comes first"),
        ("name,source,target\nEar,1,2\nTotal,1,2", "line 3: .* a row of totals"),
        ("target,hero\n7,12", "line 1: .* the target comes first"),
        ("1,1e30", 'line 1: "1e30" is not a vertex number'),
    ],
)
def test_bad_landmarks(saved, text, message):
    with pytest.raises(TextFileError, match=message):
        read_landmarks(saved(text))


@pytest.mark.parametrize("delimiter", [" ", ",", "\t", ";"])
def test_what_numpy_saves(saved, delimiter):
    text = io.StringIO()
    np.savetxt(text, np.fliplr(PAIRS), delimiter=delimiter, header=f"target{delimiter}source")
    assert read_landmarks(saved(text.getvalue())).tolist() == PAIRS


@settings(derandomize=True, max_examples=300, deadline=None)
@given(
    st.permutations(["source", "target", "name", "weight"]),
    st.sampled_from(",;\t"),
    st.lists(st.text('a1 #,;"', max_size=5), min_size=4, max_size=4),
)
def test_a_spreadsheet_is_read_whatever_its_other_cells_hold(saved, columns, delimiter, words):
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, delimiter=delimiter)
    writer.writeheader()
    for (source, target), name, weight in zip(PAIRS, words[:2], words[2:], strict=True):
        writer.writerow({"source": source, "target": target, "name": name, "weight": weight})
    if not any(line.lstrip().startswith("#") for line in text.getvalue().splitlines()):
        assert read_landmarks(saved(text.getvalue())).tolist() == PAIRS
