"""A target keeps its names, even where the source, which is in the file first, has the same."""

from collections.abc import Iterator
from contextlib import contextmanager

from bpy.types import ID, Object

from ..scene.data_blocks import all_blocks


class SourceNames:
    """The names with which the data-blocks that are now in the file came."""

    def __init__(self) -> None:
        self.names = {block: block.name for block in all_blocks() if _can_yield(block)}

    @contextmanager
    def set_aside(self) -> Iterator[None]:
        """Import a target in this. Objects, and whatever loses its name, are then "Source NAME"."""
        for number, block in enumerate(self.names):
            block.name = f"Set Aside {number}"
        try:
            yield
        finally:
            taken = {(block.id_type, block.name) for block in all_blocks()}
            for block, name in self.names.items():
                is_marked = isinstance(block, Object) or (block.id_type, name) in taken
                block.name = f"Source {name}" if is_marked else name


def _can_yield(block: ID) -> bool:
    return block.is_editable and block.id_type not in ("SCENE", "LIBRARY")
