"""What the core promises to programs."""

import inspect
import re
import runpy
from operator import attrgetter
from pathlib import Path

import lbo_match
import pytest
from sample_shapes import errors, posed_mesh, rest_mesh

PAPER = (
    "count=10, weighting_count=2, signature_count=6, heat_count=30, threshold=0.1, "
    "alpha=None, balance=True"
)
# As released. Add to these lists; never change or remove an entry.
CALLS = {
    "Mesh": "vertices, faces",
    "Costs": "moments, signature, gradient, gradient_signature, alpha",
    "EigenfunctionMatch": "signs, permutation, source_functions, target_functions, "
    "source_eigenvalues, target_eigenvalues, costs",
    "Match": "triangle, barycentric, corners, source_vertex_count, confidence, vertex_confidence, "
    "warnings, eigenfunctions, markers, landmarks, method='auto', candidate=0, "
    "candidate_count=1, mirrored=False, on_mirror_image=None, target_has_counterpart=None, "
    "source_has_counterpart=None",
    "Match.transfer": "self, values",
    "Match.save": "self, path",
    "Match.load": "path",
    "Match.save_text": "self, path, first_index=0",
    "prepare": "mesh, *, name='mesh'",
    "match": "source, target, *, landmarks=None, progress=None, count=10, candidate=0, "
    "mirrored=False",
    "match_in_place": "source, target, *, landmarks=None, progress=None, count=10",
    "find_symmetry": "mesh, *, progress=None",
    "match_by_paper": f"source, target, *, progress=None, {PAPER}",
    "match_eigenfunctions": f"source, target, *, {PAPER}, signatures=None, weightings=None",
    "heat_kernel": "mesh, vertex, time, *, count=30",
    "heat_kernel_signature": "mesh, times=None, *, count=30",
    "heat_kernel_signature_derivative": "mesh, times=None, *, count=30",
    "diffusion_map": "mesh, time, *, count=30",
    "diffusion_distance": "mesh, vertex, time, *, count=30",
}
ATTRIBUTES = {
    "Mesh": "vertices faces",
    "PreparedShape": "mesh",
    "Match": "nearest_vertex parts vertex_part",
    "EigenfunctionMatch": "unmatched_target_functions",
    "Costs": "total",
}
ERRORS = {
    "MeshError": ValueError,
    "LandmarkError": ValueError,
    "MatchFileError": ValueError,
    "Cancelled": Exception,
}


def spelled(parameters):
    return [p.name if p.default is p.empty else f"{p.name}={p.default!r}" for p in parameters]


@pytest.mark.parametrize("name", CALLS)
def test_every_released_call_still_works(name):
    parameters = inspect.signature(attrgetter(name)(lbo_match)).parameters.values()
    positional, _, keywords = CALLS[name].partition(", *, ")
    positional, keywords = positional.split(", "), set(keywords.split(", ")) - {""}
    either_way = spelled(p for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD)
    assert either_way[: len(positional)] == positional
    assert keywords <= set(spelled(parameters))
    added = set(spelled(parameters)) - {*positional, *keywords}
    assert all("=" in parameter for parameter in added)


def test_every_released_attribute_and_error_is_still_there():
    for name, attributes in ATTRIBUTES.items():
        owner = getattr(lbo_match, name)
        assert set(attributes.split()) <= {*dir(owner), *owner.__annotations__}
    assert all(issubclass(getattr(lbo_match, name), base) for name, base in ERRORS.items())


def test_nothing_is_public_without_being_listed_here():
    listed = {name.partition(".")[0] for name in (*CALLS, *ATTRIBUTES, *ERRORS)}
    assert set(lbo_match.__all__) == listed


def test_the_api_page_names_everything_public_and_its_examples_run(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in lbo_match.__all__ if f"`{name}" not in page] == []
    script = tmp_path / "examples.py"
    script.write_text("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)))
    monkeypatch.chdir(tmp_path)
    source, target = rest_mesh(), posed_mesh()
    given = {
        "source_vertices": source.vertices,
        "source_faces": source.faces,
        "target_vertices": target.vertices,
        "target_faces": target.faces,
    }
    names = runpy.run_path(str(script), given)
    assert errors(names["found"]).mean() < 0.8
    assert (lbo_match.Match.load("map.npz").triangle == names["found"].triangle).all()
