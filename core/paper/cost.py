"""The paper's cost of a choice of signs and order."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints, dot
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


def _each_squared(tensors: Floats) -> Floats:
    flat = tensors.reshape(len(tensors), -1)
    return dot(flat, flat)


def _cubes(tensor: Floats, orders: Ints) -> Floats:
    """(o, N, N, N, ...) with the first three axes in each of the `orders` (o, N)."""
    size = len(tensor)
    pairs = orders[:, :, None] * size + orders[:, None]
    triples = pairs[..., None] * size + orders[:, None, None]
    return tensor.reshape(size**3, *tensor.shape[3:]).take(triples, axis=0)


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
    """(r,) the total for each row of `signs` (r, N) under one `order`; alpha 0 gives C + C^S."""
    return cost_table(source, target, signs[None], order[None], alpha)[0]


def cost_table(
    source: Moments, target: Moments, signs: Floats, orders: Ints, alpha: float
) -> Floats:
    """(o, r) the `total_costs` of several `orders` (o, N), each with its own `signs` (o, r, N).

    Expanding the squares leaves a cubic in the signs, so one matrix product prices all rows.
    """
    count, signature = orders.shape[1], target.signature[orders]
    triple = _cubes(target.triple, orders)
    constant = _squared(source.triple) + _each_squared(triple)
    constant += count * (_squared(source.signature) + _each_squared(signature))
    cubic = source.triple * triple
    quadratic = np.zeros((len(orders), count, count))
    linear = count * dot(source.signature, signature)
    if alpha:
        gradient = _cubes(target.gradient, orders)
        mixed = target.gradient_signature[orders[:, :, None], :, orders[:, None]]
        constant += alpha * (_squared(source.gradient) + _squared(source.gradient_signature))
        constant += alpha * (_each_squared(gradient) + _each_squared(mixed))
        cubic += alpha * dot(source.gradient, gradient)
        quadratic = alpha * np.einsum("iqkp,oikqp->oik", source.gradient_signature, mixed)

    contracted = np.array(list(map(product, signs, cubic.reshape(len(orders), count, -1))))
    contracted = contracted.reshape(*signs.shape, count) + quadratic[:, None]
    agreement = dot(dot(contracted, signs[:, :, None]) + linear[:, None], signs)
    return constant[:, None] - 2 * agreement
