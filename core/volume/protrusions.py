"""What sticks out of a core: limbs out of a trunk, fingers out of a palm, a tail out of a rig."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..arrays import Bools, Floats, Ints, length
from ..geometry.graphs import nearest_staggered_seed, prominences
from .solid import Solid, traced

OWN_SHARE = 0.4  # A peak that parts from a higher one later than this from its tip is a twig of it.
END, OUTER = 0.05, 0.7  # The shares of its length that are its end, and its outer part.
MOST = 32  # Only so many of the longest are kept.


@dataclass(frozen=True, eq=False)
class Protrusion:
    """The cells of its `path` run from the core to its tip, and leave the core's flesh at `exit`.

    `cells` (c,) marks all that belong to it, and `reach` is how far it sticks out.
    """

    solid: Solid
    path: Ints
    exit: int
    cells: Bools
    reach: float

    @property
    def base(self) -> Floats:
        return self.solid.points[self.path[self.exit]]

    @property
    def tip(self) -> Floats:
        return self.solid.points[self.path[-1]]

    def blunt_tip(self) -> int:
        """The cell in the middle of its end, as on the middle one of several toes."""
        solid = self.solid
        heights = np.where(self.cells, solid.distances(self.path[self.exit]), 0)
        end = np.append(np.flatnonzero(heights > (1 - END) * heights.max()), self.path[-1])
        return int(end[length(solid.points[end] - solid.points[end].mean(axis=0)).argmin()])

    @cached_property
    def area(self) -> float:
        return float(self.solid.areas @ self.cells)

    @cached_property
    def flatness(self) -> float:
        """The logarithm of its outer part's bulk, for that of a rod as thick as it is."""
        solid, reach = self.solid, max(OUTER * self.reach, 2 * self.solid.cell)
        is_outer = solid.distances(self.path[-1]) < reach
        radius = np.quantile(solid.depths[is_outer], 0.9) + solid.cell / 3
        return float(np.log(solid.volumes @ is_outer / (np.pi * radius**2 * reach)))


def find_protrusions(solid: Solid, core: Ints, least_reach: float) -> list[Protrusion]:
    """Those beyond the balls that fit around the cells of the `core`, the longest first."""
    heights = nearest_staggered_seed(solid.graph, core, -solid.depths[core])[1]
    rises = prominences(heights, solid.ways).clip(None, heights)
    tips = np.flatnonzero((rises > least_reach) & (rises > OWN_SHARE * heights))
    return protrusions_to(solid, core, tips[np.argsort(-heights[tips])[:MOST]])


def protrusions_to(solid: Solid, core: Ints, tips: Ints) -> list[Protrusion]:
    """The same for given `tips`."""
    heights = nearest_staggered_seed(solid.graph, core, -solid.depths[core])[1]
    before = dijkstra(solid.medial_graph, indices=core, min_only=True, return_predecessors=True)[1]
    paths = [traced(before, tip) for tip in tips]
    exits = [min(int((heights[path] <= 0).sum()), len(path) - 1) for path in paths]
    stem = np.full(len(solid), -1)
    for number in reversed(range(len(paths))):  # A stretch that two share goes to the earlier.
        stem[paths[number][exits[number] :]] = number
    seeds = np.union1d(core, np.flatnonzero(stem >= 0))
    owner = stem[seeds[nearest_staggered_seed(solid.graph, seeds, -solid.depths[seeds])[0]]]
    owner[heights <= 0] = -1
    owner[stem >= 0] = stem[stem >= 0]
    return [
        Protrusion(solid, path, start, owner == number, max(heights[path[-1]], solid.cell))
        for number, (path, start) in enumerate(zip(paths, exits, strict=True))
    ]
