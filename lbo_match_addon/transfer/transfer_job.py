"""One transfer to one target: what every kind of data needs in order to plan its part."""

from collections.abc import Callable
from dataclasses import dataclass

from bpy.types import Object

from ...core.arrays import Floats
from ...core.transfer.carrier import Carrier
from ..user_error import UserError
from .transfer_options import Options, Report

# Planning checks and refuses, and changes nothing. It returns the steps that write.
Step = Callable[[], None]


@dataclass(frozen=True)
class TransferJob:
    """`mask` (n,) says how much of each target vertex may be written, from 0 to 1."""

    source: Object
    target: Object
    options: Options
    carrier: Carrier
    mask: Floats
    report: Report

    @property
    def strength(self) -> Floats:
        """(n,) the source's share of each blended value."""
        return self.mask * (self.options.factor if self.options.mode == "MIX" else 1)

    def may_overwrite(self, what: str, *, can_mix: bool = True) -> bool:
        """Whether the mode lets an existing layer be written. If not, the report says so."""
        if self.options.mode == "KEEP":
            self.report.skip(what, "the target already has it")
            return False
        if self.options.mode == "MIX" and not can_mix:
            self.report.skip(what, "the target already has it, and it cannot be mixed")
            return False
        return True

    def name_clash(self, what: str, other: str) -> UserError:
        return UserError(
            f'The {what} cannot be written: "{self.target.name}" has {other} of that name. '
            "Rename one of them"
        )
