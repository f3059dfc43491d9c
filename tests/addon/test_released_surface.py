"""Scripts and files from a release keep working: its names, types and defaults all remain."""

import json
from pathlib import Path

import pytest

from .public_surface import describe


@pytest.mark.parametrize("version", ["0.1.0", "1.0.0"])
def test_nothing_that_was_released_is_gone_or_changed(version):
    path, present = Path(__file__).with_name(f"released_{version}.json"), describe()
    released = json.loads(path.read_text(encoding="utf-8"))
    assert {name: present.get(name) for name in released} == released
