"""What a transfer is asked to do, and what it did."""

from dataclasses import dataclass, field

KINDS = ("vertex_groups", "uv_maps", "materials", "shape_keys", "colors", "attributes")


@dataclass(frozen=True)
class Options:
    """The properties of the Transfer operator, which `settings.py` describes."""

    vertex_groups: bool = True
    uv_maps: bool = False
    materials: bool = False
    shape_keys: bool = False
    colors: bool = False
    attributes: bool = False
    groups: str = "ALL"
    group: str = ""
    normalize: bool = False
    limit: int = 0
    mode: str = "REPLACE"
    factor: float = 0.5
    mask: str = "NONE"
    mask_group: str = ""
    fill: bool = False


@dataclass
class Report:
    """The layers written, by kind; what was skipped and why; and what else to know."""

    written: dict[str, list[str]] = field(default_factory=dict)
    skipped: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def wrote(self, kind: str, name: str) -> None:
        self.written.setdefault(kind, []).append(name)

    def skip(self, what: str, reason: str) -> None:
        self.skipped.append(f"{what}: {reason}")

    def summary(self) -> str:
        """Such as "23 vertex groups, 1 UV map"."""
        counts = [
            f"{len(names)} {label(kind).removesuffix('s' if len(names) == 1 else '')}"
            for kind, names in self.written.items()
        ]
        return ", ".join(counts) or "nothing"


def label(kind: str) -> str:
    """One of `KINDS`, as it reads in a sentence."""
    special = {"uv_maps": "UV maps", "colors": "color attributes"}
    return special.get(kind, kind.replace("_", " "))
