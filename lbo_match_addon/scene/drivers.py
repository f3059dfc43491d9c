"""What drivers read."""

from collections.abc import Iterable
from typing import Any

from bpy.types import FCurve


def drivers_of(block: Any) -> list[FCurve]:
    """Empty for None, and for whatever has no animation data."""
    animation = getattr(block, "animation_data", None)
    return list(animation.drivers) if animation else []


def driver_targets(curves: Iterable[FCurve]) -> list[Any]:
    """The targets of all their variables."""
    variables = (variable for curve in curves for variable in curve.driver.variables)
    return [target for variable in variables for target in variable.targets]
