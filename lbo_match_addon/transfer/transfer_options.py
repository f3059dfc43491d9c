"""What a transfer is asked to do, and what it did."""

from dataclasses import dataclass, field

from .kind_table import KINDS

UNCOUNTED = ("seams", "sharp_edges")  # A mesh has one set of each, with no name.


@dataclass(frozen=True)
class Options:
    """The chosen `KINDS`, and the other properties of the Transfer operator."""

    kinds: tuple[str, ...] = ("vertex_groups",)
    groups: str = "ALL"
    group: str = ""
    normalize: bool = False
    limit: int = 0
    mode: str = "REPLACE"
    factor: float = 0.5
    mask: str = "NONE"
    mask_group: str = ""
    fill: bool = False
    clear_others: bool = False
    key_names: str = ""
    key_strength: float = 1.0
    keep_uv_maps: bool = False


@dataclass
class Report:
    """The layers written, by kind; what was skipped and why; and what else to know."""

    written: dict[str, list[str]] = field(default_factory=dict)
    skipped: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def wrote(self, kind: str, name: str) -> None:
        if name not in self.written.setdefault(kind, []):
            self.written[kind].append(name)

    def skip(self, what: str, reason: str) -> None:
        if (note := f"{what}: {reason}") not in self.skipped:
            self.skipped.append(note)

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def summary(self) -> str:
        """Such as "23 vertex groups, 1 UV map"."""
        counts = [
            label(kind)
            if kind in UNCOUNTED
            else f"{len(names)} {label(kind).removesuffix('s' if len(names) == 1 else '')}"
            for kind, names in self.written.items()
        ]
        return ", ".join(counts) or "nothing"


def label(kind: str) -> str:
    """One of `KINDS`, or another thing that was written, as it reads in a sentence."""
    return KINDS[kind].noun if kind in KINDS else kind
