"""The add-on's color attributes. A layer of the user's is never touched, whatever its name.

One of ours becomes the user's once it is painted on. To tell, it has a hidden checksum for each
vertex. That is linear in the color, and so stays right through any edit of the topology.
"""

from collections.abc import Collection

import numpy as np
from bpy.types import Mesh, Object
from numpy.typing import NDArray

from .buffers import read_array, write_array
from .records import find_record
from .transaction import guard_mesh

MAP = "LBO_Map"
CONFIDENCE = "LBO_Confidence"
SYMMETRY = "LBO_Symmetry"
# For red, green, blue and alpha. New vertices are white or empty, which both add up to zero.
_CHECK_WEIGHTS = np.array([0.47, 0.31, 0.22, -1], np.float32)


def function_name(number: int) -> str:
    return f"LBO_{number:02}"


def can_color(mesh: Mesh) -> bool:
    return mesh.is_editable and not mesh.override_library and not mesh.is_editmode


def added_colors(mesh: Mesh) -> list[str]:
    record = find_record(mesh, "lbo_match_colors")
    return record.attributes.keys() if record else []


def is_taken(obj: Object, name: str) -> bool:
    """The user has a layer of this name. Vertex groups share their names with attributes."""
    mesh = obj.data
    if name in obj.vertex_groups:
        return True
    return name in mesh.attributes and (name not in added_colors(mesh) or _is_painted(mesh, name))


def write_colors(obj: Object, name: str, colors: NDArray[np.floating]) -> None:
    """Set an attribute from (n, 3) linear RGB, unless the mesh or the name is not ours to use."""
    mesh = obj.data
    if not can_color(mesh) or is_taken(obj, name):
        return
    guard_mesh(mesh)
    added = added_colors(mesh)
    active = mesh.color_attributes.active_color_name
    if name not in added:
        mesh.lbo_match_colors.attributes.add().name = name
    if active not in added:
        mesh.lbo_match_colors.previous_active = active

    if name not in mesh.attributes:
        # Blender would make a mesh's first color attribute the one that materials render.
        rendered = mesh.color_attributes.default_color_name
        mesh.color_attributes.new(name, "FLOAT_COLOR", "POINT")
        mesh.color_attributes.default_color_name = rendered
    if _check_name(name) not in mesh.attributes:
        mesh.attributes.new(_check_name(name), "FLOAT", "POINT")
    rgba = np.ones((len(colors), 4), np.float32)
    rgba[:, :3] = colors
    write_array(mesh.attributes[name].data, "color", rgba)
    write_array(mesh.attributes[_check_name(name)].data, "value", rgba @ _CHECK_WEIGHTS)
    mesh.update_tag()


def activate_color(mesh: Mesh, name: str | None) -> None:
    """Make one of our attributes the one that viewports show; None goes back to the user's."""
    added = added_colors(mesh)
    if not added or not can_color(mesh):
        return
    guard_mesh(mesh)
    record, colors = mesh.lbo_match_colors, mesh.color_attributes
    if colors.active_color_name not in added:
        record.previous_active = colors.active_color_name
    wanted = name if name in added else record.previous_active
    if wanted in colors:
        colors.active_color = colors[wanted]


def remove_colors(mesh: Mesh, keep: Collection[str] = ()) -> None:
    added = added_colors(mesh)
    if not added or not can_color(mesh):
        return
    activate_color(mesh, None)
    active = mesh.color_attributes.active_color_name
    names = mesh.lbo_match_colors.attributes
    for name in set(added) - set(keep):
        if name in mesh.color_attributes and not _is_painted(mesh, name):
            mesh.color_attributes.remove(mesh.color_attributes[name])
        if _check_name(name) in mesh.attributes:
            mesh.attributes.remove(mesh.attributes[_check_name(name)])
        names.remove(names.find(name))
    mesh.color_attributes.active_color_name = active if active in mesh.color_attributes else ""
    if not names:
        mesh.property_unset("lbo_match_colors")


def _check_name(name: str) -> str:
    return f".{name}_check"  # Blender hides a name that starts with a dot.


def _is_painted(mesh: Mesh, name: str) -> bool:
    layer, check = mesh.attributes[name], mesh.attributes.get(_check_name(name))
    if (layer.data_type, layer.domain) != ("FLOAT_COLOR", "POINT"):
        return True
    if check is None:  # From an earlier release, whose record is all that there is to go by.
        return False
    sums = read_array(layer.data, "color", np.float32, 4) @ _CHECK_WEIGHTS
    return not np.allclose(sums, read_array(check.data, "value", np.float32), atol=1e-4)
