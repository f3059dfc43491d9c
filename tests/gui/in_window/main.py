"""Run inside Blender: plays the scenarios named after `--`, and writes results.json."""

import json
import sys
import traceback
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))
import auto_rig_scenarios
import clip_scenarios
import face_scenarios
import look_scenarios
import scenarios
import window

SCRIPTS = scenarios, face_scenarios, auto_rig_scenarios, clip_scenarios, look_scenarios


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
