"""What the solver knows of an object."""

from dataclasses import dataclass

from ...core import Mesh
from ...core.arrays import Bools, Floats


@dataclass(frozen=True)
class Surface:
    """An object's shape in world space, with triangles wound as Blender stores them.

    own: the object's own vertices and triangles, posed. Results are given on these.
    is_mirrored: the object has a negative scale, which turns its triangles inside out.
    modified: what its modifiers make of it, where that has other vertices or faces.
    own_rest, modified_rest: (n, 3) unposed coordinates, the second as the modifiers carried the
        first along. They tell where a modified vertex came from. None if a modifier dropped them.
    is_helper: (n,) the own vertices of loose parts that a Mask modifier hides whole, if any.
    mirrors: the planes (normal, level) of its Mirror modifiers, in the order in which they act.
    """

    name: str
    own: Mesh
    is_mirrored: bool = False
    modified: Mesh | None = None
    own_rest: Floats | None = None
    modified_rest: Floats | None = None
    is_helper: Bools | None = None
    mirrors: tuple[Floats, ...] = ()

    @property
    def shown(self) -> Mesh:
        """The mesh that gets matched."""
        return self.own if self.modified is None else self.modified

    @property
    def own_chart(self) -> Floats:
        """The own vertices, in the space where the own and the shown mesh agree best."""
        return self.own.vertices if self.own_rest is None else self.own_rest

    @property
    def shown_chart(self) -> Floats:
        """The shown vertices, in the space of `own_chart`."""
        return self.shown.vertices if self.modified_rest is None else self.modified_rest

    def outward(self) -> Mesh:
        """The shown mesh, wound the way it looks, so that left and right are as they appear."""
        mesh = self.shown
        return Mesh(mesh.vertices, mesh.faces[:, ::-1]) if self.is_mirrored else mesh
