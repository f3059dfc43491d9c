"""The kinds of data that can be transferred.

To add one, write a module in `kinds/` with `plan(job: TransferJob) -> list[Step]`, and
give it a line below. That makes its checkbox, its operator property and its word for `--transfer`.
"""

from importlib import import_module
from types import ModuleType
from typing import NamedTuple


class Kind(NamedTuple):
    """`noun` is its plural in a sentence and, with underscores, the name of its module."""

    noun: str
    title: str
    detail: str  # Ends its tooltip.

    def module(self) -> ModuleType:
        """Loaded on first use, since it needs SciPy."""
        return import_module(f".kinds.{self.noun.lower().replace(' ', '_')}", __package__)


# By the names that scripts use, in the order in which they are written.
KINDS = {
    "vertex_groups": Kind("vertex groups", "Vertex Groups", "such as skin weights"),
    "uv_maps": Kind("UV maps", "UV Maps", "keeping each face within one island"),
    "seams": Kind("UV seams", "Seams", "as unbroken paths along the target's edges"),
    "sharp_edges": Kind("sharp edges", "Sharp Edges", "as paths along the target's edges"),
    "materials": Kind("materials", "Materials", "adding the source's and assigning them to faces"),
    "shape_keys": Kind("shape keys", "Shape Keys", "turned and scaled to suit the target"),
    "colors": Kind("color attributes", "Colors", "of vertices and face corners"),
    "attributes": Kind("attributes", "Other Attributes", "if numeric and not on edges"),
}
