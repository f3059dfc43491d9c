"""One way in which two shapes may correspond."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..registration.fit import Fit
from ..registration.misfit import Misfit
from ..registration.pairing import Pairing
from ..registration.tears import TORN_BEYOND
from ..scans.one_way_fit import OneWayFit
from ..shape.descriptors import PRECISE_FUNCTIONS
from ..shape.preparation import PreparedShape
from .coefficients import ENERGY
from .evidence import Evidence, Side, gather_evidence
from .features import features_of
from .priors import Stance, face_prior, stance_of

RIGID_MISFIT = -1.9  # A person back to front leaves -1.7.
SAME_SPECTRUM = 0.045  # A pose leaves a smaller `spectral_distance`.
UNCROWDED = 35.0  # The sixth eigenvalue of a person.


def spectral_distance(source: PreparedShape, target: PreparedShape) -> float:
    """The mean log ratio of their first eigenvalues."""
    own, other = (shape.spectrum.eigenvalues[:PRECISE_FUNCTIONS] for shape in (source, target))
    return float(np.abs(np.log(own / other)).mean())


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """A fit of one shape onto the other. It moves the target, unless `moves_source`."""

    generator: str
    source: PreparedShape
    target: PreparedShape  # Its mirror image, if `is_mirrored`.
    fit: Fit
    score: float  # By which its generator chose what to register. It compares with no other's.
    penalty: float  # In energy, by its generator: mostly for landmarks that it misses.
    is_registered: bool = False  # Only then is its energy worth anything.
    misfit: Misfit | None = None  # What a two-way registration has left.
    one_way: OneWayFit | None = None  # The state of a one-way registration.
    is_mirrored: bool = False

    @property
    def moves_source(self) -> bool:
        return self.one_way is not None and self.one_way.pair.scan_is_target

    @property
    def is_isometry(self) -> bool:
        """Whether rigid nodes fit closely, and the spectra agree: one body in two poses."""
        score = self.misfit.score() if self.misfit and self.fit.growth is None else np.inf
        return score < RIGID_MISFIT and spectral_distance(self.source, self.target) < SAME_SPECTRUM

    @property
    def scale(self) -> float:
        return self.one_way.registration.scale if self.one_way else 1

    @property
    def pairing(self) -> Pairing:
        return self.fit.pairing.swapped() if self.moves_source else self.fit.pairing

    @property
    def rotations(self) -> Floats:
        """(m, 3, 3) of the target's patches onto the source."""
        if self.moves_source:
            return self.fit.rotations[self.pairing.to_source].swapaxes(1, 2)
        return self.fit.rotations

    @cached_property
    def evidence(self) -> Evidence:
        shapes = (self.target, self.source) if self.moves_source else (self.source, self.target)
        return gather_evidence(*shapes, self.fit, self.scale)

    @property
    def sides(self) -> tuple[Side, Side]:
        """The evidence on the source, and on the target."""
        fixed, moving = self.evidence.fixed, self.evidence.moving
        return (moving, fixed) if self.moves_source else (fixed, moving)

    @property
    def is_torn(self) -> bool:
        return any(side.tear.max() > TORN_BEYOND for side in self.sides)

    @property
    def is_untorn_isometry(self) -> bool:
        """Two legs of a spider can change places and still fit closely, but not without a tear."""
        return self.is_isometry and not self.is_torn

    @cached_property
    def features(self) -> dict[str, float]:
        """Those of the evidence, and what kind of map it is."""
        scan = self.one_way
        # A small part may belong in a place that was never tried, unless a landmark says where.
        scale = min(self.scale, 1) if scan and not scan.pair.pins else 1
        # Each long limb has a low eigenvalue, so five or more like limbs crowd the spectrum.
        sixth = [shape.spectrum.eigenvalues[5] for shape in (self.source, self.target)]
        return features_of(self.evidence, is_one_way=bool(scan)) | {
            "sixth_eigenvalue": float(np.log(min(max(sixth), UNCROWDED))),
            "one_way": float(bool(scan)),
            "scale": float(np.log(scale)),
            "inlier_score": float(np.log(scan.inlier_score)) if scan else 0,
        }

    @cached_property
    def stance(self) -> Stance:
        return stance_of(self.target.descriptors.coarse.areas, self.rotations)

    @cached_property
    def prior(self) -> float:
        return self.penalty + self.stance.prior + face_prior(self.source, self.target, self.pairing)

    @cached_property
    def energy(self) -> float:
        """The negative log of its odds against other hypotheses for the same pair."""
        return self.prior + sum(weight * self.features[name] for name, weight in ENERGY.items())

    def separation(self, other: "Hypothesis") -> float:
        """The mean distance between where the two put the fixed shape, with that at unit area."""
        own, others = self.pairing, other.pairing
        fixed, moving = self.source.descriptors, self.target.descriptors
        if self.moves_source:
            return float(moving.coarse.areas @ own.separation(others, fixed)) / self.scale
        return (
            float(fixed.coarse.areas @ own.swapped().separation(others.swapped(), moving))
            / self.scale
        )
