"""Run inside Blender: plays the scenarios named after `--`, and writes results.json."""

import json
import sys
import traceback
from importlib import import_module
from pathlib import Path

FOLDER = Path(__file__).parent
sys.path.insert(0, str(FOLDER))
window = import_module("window")
SCRIPTS = [import_module(path.stem) for path in FOLDER.glob("*scenarios.py")]


def play_all():
    results = {}
    for name in sys.argv[sys.argv.index("--") + 1 :]:
        try:
            yield from window.start_afresh()
            yield from next(getattr(each, name) for each in SCRIPTS if hasattr(each, name))()
            results[name] = None
        except Exception:
            results[name] = traceback.format_exc()
    Path("results.json").write_text(json.dumps(results), encoding="utf-8")


window.play(play_all())
