"""What a match has to say beside its map. Programs read the codes, and users the sentences."""

from enum import StrEnum, auto
from typing import Any, NamedTuple


class Code(StrEnum):
    """Stored in files by these names, in lower case: never rename one."""

    OTHER = auto()
    # Doubts about the map.
    UNLIKE = auto()
    TIED = auto()
    AMBIGUOUS_PART = auto()
    OUTRANKED = auto()
    UNMATCHED = auto()
    RECONNECTED = auto()
    DISPUTED = auto()
    STRAY_LANDMARK = auto()
    GUESSED_WORN = auto()
    APART = auto()
    MIRRORED = auto()
    PARTIAL = auto()
    FACE = auto()
    LEFT_HAND = auto()
    RIGHT_HAND = auto()
    # Notes that the add-on words itself.
    DROPPED_LANDMARKS = auto()
    UNUSED_LANDMARKS = auto()
    LINKED_MESH = auto()
    SHARED_MESH = auto()
    OWN_LAYERS = auto()
    MODIFIER_COPY = auto()
    # What was done to a mesh as a matter of routine.
    ROUTINE = auto()
    DOUBLED_FACES = auto()
    FLAT_FACES = auto()
    SEAMS = auto()
    GAPS = auto()
    BORDERS = auto()
    CROWDED_EDGES = auto()
    GROUND = auto()
    INWARD_FACES = auto()
    STRAY_VERTICES = auto()
    MANY_PARTS = auto()
    LOOSE_PARTS = auto()
    HIDDEN_MESHES = auto()
    MASKED = auto()
    AT_REST = auto()


_DOUBTS = {
    Code.UNLIKE: "The meshes differ too much to be sure of the map. "
    "Check it, and add landmarks where it is wrong.",
    Code.TIED: "Another map fits about as well: the shape is symmetric or has too few features. "
    "Add a landmark or try the next candidate.",
    Code.AMBIGUOUS_PART: "The part fits another place about as well. "
    "Try the next candidate, or add a landmark.",
    Code.OUTRANKED: "This is not the map that fits best. Check that it is the one you want.",
    Code.UNMATCHED: "Part of the {side} has no counterpart on the {other}, as when a limb is "
    "missing. The map is a guess there.",
    Code.RECONNECTED: "The meshes are connected differently, as when limbs are fused or cut apart. "
    "Check the map, and add landmarks where it is wrong.",
    Code.DISPUTED: "The paper's method disagrees with the default method, and may have swapped "
    "limbs or sides. Use the default method for a reliable map.",
    Code.STRAY_LANDMARK: "Landmark {value:.0f} disagrees with an otherwise clear map. "
    "Check that it marks the same point, on the same side, of both meshes.",
    Code.GUESSED_WORN: "The target touches the source and resembles no part of it, so it was taken "
    "as worn. If it is, choose the In Place method; if not, try the next candidate.",
    Code.APART: "The meshes do not touch. Move the target into place, or use the Automatic method.",
    Code.MIRRORED: "One mesh was matched as the other's mirror image. "
    "They differ as a left hand does from a right one.",
    Code.PARTIAL: "Only {value:.0%} of the {side} has a counterpart on the {other}.",
    Code.FACE: "The face is doubtful. Check it close up, and add landmarks on lids and lips.",
    Code.LEFT_HAND: "The left hand is doubtful. Check it, and add a landmark on each fingertip.",
    Code.RIGHT_HAND: "The right hand is doubtful. Check it, and add a landmark on each fingertip.",
}
PART_CODES = {"face": Code.FACE, "left hand": Code.LEFT_HAND, "right hand": Code.RIGHT_HAND}
# Each follows "The source" or "The target".
_REPAIRS = {
    Code.ROUTINE: "was repaired.",
    Code.GAPS: "has narrow gaps between its parts; they were bridged.",
    Code.GROUND: "has a floor or a stand; it was left out of the match.",
    Code.DOUBLED_FACES: "has doubled faces ({value:,.0f}); each was counted once.",
    Code.FLAT_FACES: "has faces without area ({value:,.0f}); they were given no weight.",
    Code.SEAMS: "is split along seams; its doubled vertices ({value:,.0f}) were joined.",
    Code.BORDERS: "has holes or open borders ({value:,.0f} edges); check the map there.",
    Code.CROWDED_EDGES: "has edges with more than two faces ({value:,.0f}).",
    Code.INWARD_FACES: "has faces whose normals point inward ({value:,.0f}); "
    "they were read as flipped.",
    Code.STRAY_VERTICES: "has vertices without faces ({value:,.0f}); "
    "they follow the nearest surface.",
    Code.MANY_PARTS: "is built of {value:,.0f} parts; they were matched as one body.",
    Code.LOOSE_PARTS: "has loose parts ({value:,.0f}); they follow the body.",
    Code.HIDDEN_MESHES: "has hidden meshes that were left out.",
    Code.MASKED: "has a Mask modifier.",
}


class Finding(NamedTuple):
    code: Code
    side: str = ""  # "source" or "target", if it is about one of them.
    value: float = 0  # A count, a share, or a landmark's number from 1.

    @property
    def is_routine(self) -> bool:
        return self.code in _REPAIRS

    def sentence(self, text: str = "") -> "Sentence":
        """In its usual words, unless given a `text`."""
        if not text:
            form = "The {side} " + _REPAIRS[self.code] if self.is_routine else _DOUBTS[self.code]
            other = "source" if self.side == "target" else "target"
            text = form.format(side=self.side, other=other, value=self.value)
        return Sentence(text, self)


class Sentence(str):
    """An entry of `Match.warnings`, which is plain text to whoever does not ask `finding_of`."""

    finding: Finding

    def __new__(cls, text: str, finding: Finding) -> "Sentence":
        sentence = super().__new__(cls, text)
        sentence.finding = finding
        return sentence

    def __getnewargs__(self) -> Any:
        return str(self), self.finding


def finding_of(warning: str) -> Finding:
    return warning.finding if isinstance(warning, Sentence) else Finding(Code.OTHER)
