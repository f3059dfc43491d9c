"""The paper's cost of a choice of signs and order."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from ..linear.dense import product
from .moments import Moments

NEGLIGIBLE = 1e-12  # A tensor this much smaller than another is rounding error.


@dataclass(frozen=True)
class Costs:
    """The four terms of the cost, and the weight of the two gradient terms."""

    moments: float  # C
    signature: float  # C^S
    gradient: float  # C^P_grad
    gradient_signature: float  # C^{P,S}_grad
    alpha: float

    @property
    def total(self) -> float:
        gradients = self.gradient + self.gradient_signature
        return self.moments + self.signature + self.alpha * gradients


def _squared(tensor: Floats) -> float:
    return float(np.vdot(tensor, tensor))


def _cube(tensor: Floats, order: Ints) -> Floats:
    return tensor.take(order, axis=0).take(order, axis=1).take(order, axis=2)


def automatic_alpha(source: Moments) -> float:
    """The weight that gives the gradient terms the same say as the other two."""
    plain = _squared(source.triple) + len(source.triple) * _squared(source.signature)
    gradients = _squared(source.gradient) + _squared(source.gradient_signature)
    return plain / gradients if gradients > 0 else 0.0


def balanced(source: Moments, target: Moments) -> tuple[Moments, Moments]:
    """Both with their gradient tensors scaled to an equal say, keeping the source's sum of squares.

    As printed, the term with signatures is a hundredth of the other, although it is the better
    witness to left and right. The paper's alpha is the same before and after.
    """
    plain, mixed = _squared(source.gradient), _squared(source.gradient_signature)
    if min(plain, mixed) <= NEGLIGIBLE * max(plain, mixed):
        return source, target
    half = (plain + mixed) / 2

    def scaled(moments: Moments) -> Moments:
        return replace(
            moments,
            gradient=moments.gradient * (half / plain) ** 0.5,
            gradient_signature=moments.gradient_signature * (half / mixed) ** 0.5,
        )

    return scaled(source), scaled(target)


def costs(source: Moments, target: Moments, signs: Ints, order: Ints, alpha: float) -> Costs:
    """The terms for matching source function i to signs[i] * target function order[i]."""
    matched = target.reordered(order, signs)
    return Costs(
        moments=_squared(source.triple - matched.triple),
        signature=len(order) * _squared(source.signature - matched.signature),
        gradient=_squared(source.gradient - matched.gradient),
        gradient_signature=_squared(source.gradient_signature - matched.gradient_signature),
        alpha=alpha,
    )


def total_costs(
    source: Moments, target: Moments, signs: Floats, order: Ints, alpha: float
) -> Floats:
    """(r,) the total for each row of `signs` (r, N) under one `order`; alpha 0 gives C + C^S.

    Expanding the squares leaves a cubic in the signs, so one matrix product prices all rows.
    """
    count, triple, signature = len(order), _cube(target.triple, order), target.signature[order]
    constant = _squared(source.triple) + _squared(triple)
    constant += count * (_squared(source.signature) + _squared(signature))
    cubic = source.triple * triple
    quadratic = np.zeros((count, count))
    linear = count * (source.signature * signature).sum(axis=1)
    if alpha:
        gradient = _cube(target.gradient, order)
        mixed = target.gradient_signature[order][:, :, order]
        tensors = source.gradient, gradient, source.gradient_signature, mixed
        constant += alpha * sum(map(_squared, tensors))
        cubic += alpha * (source.gradient * gradient).sum(axis=3)
        quadratic = alpha * (source.gradient_signature * mixed).sum(axis=(1, 3))

    contracted = product(signs, cubic.reshape(count, -1)).reshape(-1, count, count) + quadratic
    agreement = ((contracted @ signs[:, :, None])[..., 0] + linear) * signs
    return constant - 2 * agreement.sum(axis=1)
