"""The paper's parameters, with its defaults."""

from dataclasses import dataclass
from math import isfinite
from numbers import Integral

MAX_COUNT = 30  # The search grows with the fifth power of the count.
MAX_HEAT_COUNT = 150
MAX_CHANNELS = 32


@dataclass(frozen=True)
class Settings:
    count: int = 10  # N
    weighting_count: int = 2  # P
    signature_count: int = 6  # Q
    heat_count: int = 30  # h
    threshold: float = 0.1  # TH, at unit area

    def __post_init__(self) -> None:
        require_integer("count", self.count, 2, MAX_COUNT)
        require_integer("weighting_count", self.weighting_count, 1, MAX_CHANNELS)
        require_integer("signature_count", self.signature_count, 1, MAX_CHANNELS)
        require_integer("heat_count", self.heat_count, 1, MAX_HEAT_COUNT)
        if not (isfinite(self.threshold) and self.threshold > 0):
            raise ValueError(f"threshold must be a positive number, not {self.threshold!r}.")

    @property
    def spectrum_size(self) -> int:
        return max(self.count, self.heat_count)


def require_integer(name: str, value: object, low: int, high: int) -> None:
    if not (isinstance(value, Integral) and low <= int(value) <= high):
        raise ValueError(f"{name} must be a whole number from {low} to {high:,}, not {value!r}.")
