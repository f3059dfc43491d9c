"""Scripts and files from a release keep working: its names, types and defaults all remain."""

import json
from pathlib import Path

from .public_surface import describe

RELEASED = json.loads(Path(__file__).with_name("released_0.1.0.json").read_text(encoding="utf-8"))


def test_nothing_that_was_released_is_gone_or_changed():
    present = describe()
    assert {name: present.get(name) for name in RELEASED} == RELEASED
