"""How long the corrections take in the window, beside the first match.

Run in a real Blender that has the extension. Without two glTF characters it takes the demo pair:

    blender --python benchmarks/corrections.py -- [SOURCE.glb TARGET.glb]
"""

import statistics
import sys
import time
from collections import defaultdict
from collections.abc import Generator, Iterator
from importlib import import_module
from itertools import product
from typing import Any

import bpy

BUTTONS = {"Next Candidate": "next_candidate", "Swap Sides": "swap_sides"}
ROUNDS = 3
LOOKING_SECONDS = 4  # What a user takes to see that a map needs correcting.
TICK_SECONDS = 0.01
# Blender draws between two ticks, so the shortest pause lasts until the change is on the screen.
PAUSES = {"before it shows": 0, "once it shows": TICK_SECONDS, "after a look": LOOKING_SECONDS}


def rounds(files: list[str]) -> Iterator[None]:
    operators, shares = bpy.ops.lbo_match, defaultdict(list)
    for _ in range(ROUNDS):
        for moment, pause in PAUSES.items():
            for name, operator in BUTTONS.items():
                names, first = yield from _first_match(files)
                yield from _wait(pause)
                seconds = yield from _timed(getattr(operators, operator), target=names["target"])
                shares[f"{name}, {moment}"].append(seconds / first)
        for (moment, pause), kind in product(PAUSES.items(), ("agrees", "disagrees")):
            names, first = yield from _first_match(files)
            yield from _wait(LOOKING_SECONDS / 2)
            _add_landmark(names, kind == "agrees")
            yield from _wait(pause)
            seconds = yield from _timed(operators.match, **names)
            shares[f"Match Again, landmark {kind}, {moment}"].append(seconds / first)
        shares["The first match, in seconds"].append(first)
    for name, values in shares.items():
        print(f"{name:<52}{statistics.median(values):6.2f}", flush=True)


def _first_match(files: list[str]) -> Generator[None, None, tuple[dict[str, str], float]]:
    """A new file dismisses the worker."""
    bpy.ops.wm.read_homefile(use_empty=True)
    yield
    with _in_viewport():
        roots = [_imported(file, 3 * index) for index, file in enumerate(files)]
        if not roots:
            bpy.ops.lbo_match.add_demo_pair()
    names = dict(zip(("source", "target"), roots or ("Demo Source", "Demo Target"), strict=True))
    yield from _wait(1)
    return names, (yield from _timed(bpy.ops.lbo_match.match, **names))


def _imported(file: str, x: float) -> str:
    bpy.ops.import_scene.gltf(filepath=file)
    armature = next(obj for obj in bpy.context.selected_objects if obj.type == "ARMATURE")
    armature.data.pose_position = "REST"
    armature.matrix_world.translation.x += x
    return str(armature.name)


def _add_landmark(names: dict[str, str], agrees: bool) -> None:
    """One pair of markers as the best map has it, or else two markers of different pairs."""
    with _in_viewport():
        package = next(a.module for a in bpy.context.preferences.addons if "lbo_match" in a.module)
        stored = import_module(f"{package}.lbo_match_addon.scene.stored_match")
        markers = stored.load_match(bpy.data.objects[names["target"]])[2].markers.tolist()
        on_source, on_target = markers[0] if agrees else (markers[2][0], markers[3][1])
        bpy.ops.lbo_match.add_landmark(**names, source_vertex=on_source, target_vertex=on_target)


def _timed(operator: Any, **properties: str) -> Generator[None, None, float]:
    """From the click until the result is in the scene."""
    start = time.perf_counter()
    with _in_viewport():
        assert operator("INVOKE_DEFAULT", True, **properties) == {"RUNNING_MODAL"}
    while bpy.context.window_manager.windows[0].modal_operators:
        yield
    return time.perf_counter() - start


def _wait(seconds: float) -> Iterator[None]:
    end = time.perf_counter() + seconds
    while time.perf_counter() < end:
        yield


def _in_viewport() -> Any:
    window = bpy.context.window_manager.windows[0]
    area = next(each for each in window.screen.areas if each.type == "VIEW_3D")
    return bpy.context.temp_override(window=window, area=area, region=area.regions[-1])


def _play(steps: Iterator[None]) -> None:
    def tick() -> float | None:
        is_over = True
        try:
            is_over = next(steps, True) is True
        finally:
            if is_over:
                with _in_viewport():
                    bpy.ops.wm.quit_blender()
        return None if is_over else TICK_SECONDS

    # Without a graphics card, smoothing would keep both cores drawing for seconds after a change.
    bpy.context.preferences.system.viewport_aa = "OFF"
    bpy.context.preferences.view.show_splash = False
    bpy.context.preferences.view.use_save_prompt = False
    bpy.app.timers.register(tick, first_interval=1, persistent=True)


if __name__ == "__main__":
    _play(rounds(sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else []))
