"""Input files for batch runs, made of the generated creature."""

from pathlib import Path

import numpy as np
from bl_ext.user_default.lbo_match.core import Match

from .. import scenes
from ..planted import add_group, add_layer

SOURCE, TARGET = scenes.model(*scenes.SOURCE), scenes.model(*scenes.TARGET)


def write_off(path, vertices, faces):
    lines = ["OFF", f"{len(vertices)} {len(faces)} 0", *(f"{x} {y} {z}" for x, y, z in vertices)]
    Path(path).write_text("\n".join([*lines, *(f"3 {a} {b} {c}" for a, b, c in faces)]))


def add_source(name):
    source = scenes.creature_object(name, scenes.SOURCE, "rest")
    add_group(source, "head", SOURCE.rest[:, 1] < -0.8)
    add_group(source, "body", SOURCE.rest[:, 1] >= -0.8)
    add_layer(source, "UV", "FLOAT2", "CORNER", SOURCE.uv)
    add_layer(source, "Paint", "FLOAT_COLOR", "POINT", SOURCE.weights[:, :4])
    return source


def add_target(name):
    return scenes.creature_object(name, scenes.TARGET, "trot")


def map_error(path):
    return np.linalg.norm(Match.load(path).transfer(SOURCE.rest) - TARGET.rest, axis=1).mean()
