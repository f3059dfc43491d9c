"""Writing a character's groups and keys to its other side."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from bpy.types import Object, ShapeKey
from scipy import sparse

from ...core.arrays import Floats, length
from ...core.transfer.across_symmetry import Mirror
from ...core.transfer.side_names import named_side, twin_name
from ..scene.character import Character
from ..scene.mesh_arrays import world_axes
from ..scene.safe_writing import check_writable
from ..scene.skinning import by_name, read_character_weights
from ..scene.transaction import guard_mesh
from ..scene.weight_table import read_weights, write_weights
from .key_offsets import add_key, base_of, find_key, key_chain, key_names, read_offsets
from .rest_geometry import read_key, write_key
from .transfer_options import Report

FAINT = 1e-4  # Of a weight, or of a key's longest offset.


@dataclass(frozen=True)
class Mirroring:
    """From the `side` that is 1 for left and -1 for right. `central` layers become symmetric."""

    character: Character
    mirror: Mirror
    side: int
    central: bool
    report: Report

    def groups(self) -> None:
        members = self.character.members
        names = list(dict.fromkeys(each.name for obj in members for each in obj.vertex_groups))
        table = read_character_weights(self.character, names).tocsc()
        found = self._mirrored(
            "vertex group",
            names,
            lambda name: table[:, [names.index(name)]].toarray()[:, 0],
            self.mirror.weights,
        )
        columns = {
            new: sparse.csc_array((each * (each > FAINT))[:, None]) for _, new, each in found
        }
        if columns:
            weights = sparse.hstack(list(columns.values()), format="csr")
            for obj, span in self.character.spans().items():
                self._write_groups(obj, list(columns), weights[span])

    def keys(self) -> None:
        keyed = [obj for obj in self.character.members if key_names(obj)]
        if absolute := [obj for obj in keyed if not obj.data.shape_keys.use_relative]:
            self.report.skip("shape keys", f'those of "{absolute[0].name}" are absolute')
            return
        models = {name: find_key(obj, name) for obj in keyed[::-1] for name in key_names(obj)}
        names = sorted(models, key=lambda name: len(key_chain(models[name])))
        read = partial(read_offsets, self.character, origin=base_of)
        for old, new, offsets in self._mirrored("shape key", names, read, self.mirror.offsets):
            faint = FAINT * length(offsets).max()
            for obj, own in self.character.split(offsets):
                if new in key_names(obj) or length(own).max(initial=0) > faint:
                    self._write_key(obj, models[old], new, own)

    def _mirrored(
        self,
        kind: str,
        names: Iterable[str],
        read: Callable[[str], Floats],
        image_of: Callable[[Floats], Floats],
    ) -> Iterator[tuple[str, str, Floats]]:
        """The name of each model, that of what it gives, and those values."""
        for name in names:
            side = named_side(name)
            if side == -self.side or not (side or self.central):
                continue
            values = read(name)
            if np.abs(values).max() < 1e-30:
                if side:  # Its twin may be the one that was painted.
                    self.report.skip(f'{kind} "{name}"', "it is empty")
            elif side:
                yield name, twin_name(name), image_of(values)
            elif self.mirror.is_central(values):
                yield name, name, self.mirror.symmetric(values, image_of(values))
            else:
                self.report.skip(f'{kind} "{name}"', "it lies on one side, and its name has none")

    def _write_groups(self, obj: Object, names: list[str], weights: sparse.csr_array) -> None:
        groups, amounts = obj.vertex_groups, weights.sum(axis=0)
        wanted = [n for n, amount in zip(names, amounts, strict=True) if amount or n in groups]
        for name in [each for each in wanted if each in groups and groups[each].lock_weight]:
            self.report.skip(f'vertex group "{name}"', "it is locked")
            wanted.remove(name)
        if not wanted:
            return
        _open(obj)
        for name in wanted:
            if name not in groups:
                groups.new(name=name)
            self.report.wrote("vertex_groups", name)
        old, own = read_weights(obj), groups.keys()
        kept = by_name([name * (name not in wanted) for name in own], own)
        new = old @ kept + weights @ by_name([name * (name in wanted) for name in names], own)
        write_weights(obj, old, new, np.arange(old.shape[0]))
        obj.data.update()

    def _write_key(self, obj: Object, model: ShapeKey, name: str, offsets: Floats) -> None:
        if name in key_names(obj) and find_key(obj, name).lock_shape:
            self.report.skip(f'shape key "{name}"', "it is locked")
            return
        _open(obj)
        if obj.data.shape_keys is None:
            add_key(obj, "Basis")
        blocks = obj.data.shape_keys.key_blocks
        if name not in blocks:
            key = add_key(obj, name)
            key.slider_max = 10  # Each end of the range is held on its own side of the other.
            key.slider_min, key.slider_max = model.slider_min, model.slider_max
            key.vertex_group = twin_name(model.vertex_group)
            key.relative_key = blocks.get(twin_name(base_of(model).name), blocks[0])
        key = blocks[name]
        shape = read_key(base_of(key)) + offsets @ np.linalg.pinv(world_axes(obj))
        change = shape - read_key(key)
        for each in (block for block in blocks[1:] if key in key_chain(block)):
            write_key(each, read_key(each) + change)  # Those that build on it keep their offsets.
        obj.data.update()
        self.report.wrote("shape_keys", name)


def _open(obj: Object) -> None:
    check_writable([obj])
    guard_mesh(obj.data)
