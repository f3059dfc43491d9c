"""A match keeps OpenBLAS to one thread."""

import pytest
import scipy
from lbo_match import blas, match
from sample_shapes import posed_mesh, rest_mesh


@pytest.fixture
def libraries():
    """How many there are. Each gets two threads, since the environment may have asked for one."""
    built_with = scipy.show_config(mode="dicts")["Build Dependencies"]["blas"]["name"]
    if built_with != "scipy-openblas":
        pytest.skip(f"this SciPy bundles no OpenBLAS, and uses {built_with}")
    before = blas.thread_counts()
    assert before, "the OpenBLAS that SciPy bundles was not found"
    for _, set_count in blas._controls():
        set_count(2)
    yield len(before)
    for (_, set_count), count in zip(blas._controls(), before, strict=True):
        set_count(count)


def test_every_stage_has_one_thread_and_the_others_come_back(libraries):
    counts = set()
    match(rest_mesh(), posed_mesh(), progress=lambda *_: counts.add(tuple(blas.thread_counts())))
    assert counts == {(1,) * libraries}
    assert blas.thread_counts() == [2] * libraries
