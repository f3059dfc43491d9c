"""Dense correspondence between two meshes of a character, with no alignment or training.

A map always answers: for this target vertex, where is it on the source? Only the names below
are public.
"""

from .eigenfunctions import match_eigenfunctions
from .errors import Cancelled, LandmarkError, MatchFileError, MeshError
from .heat import (
    diffusion_distance,
    diffusion_map,
    heat_kernel,
    heat_kernel_signature,
    heat_kernel_signature_derivative,
)
from .intrinsic_symmetry import find_symmetry
from .matching import match, match_in_place
from .mesh import Mesh
from .paper.cost import Costs
from .paper_map import match_by_paper
from .result import EigenfunctionMatch, Match
from .shape.preparation import PreparedShape, prepare

__all__ = [
    "Cancelled",
    "Costs",
    "EigenfunctionMatch",
    "LandmarkError",
    "Match",
    "MatchFileError",
    "Mesh",
    "MeshError",
    "PreparedShape",
    "diffusion_distance",
    "diffusion_map",
    "find_symmetry",
    "heat_kernel",
    "heat_kernel_signature",
    "heat_kernel_signature_derivative",
    "match",
    "match_by_paper",
    "match_eigenfunctions",
    "match_in_place",
    "prepare",
]
