"""Rouchon's model: how often an impact exceeds a given energy (the paper's Eq. 9)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from damtol import _checks as check
from damtol._checks import Distribution
from damtol._numerics import shaped
from damtol._random import Quantity, quantity
from damtol.tails import Tail

# Rouchon's product counts at most one impact an hour, which is 5% too few at this probability.
_SUSPECT_PROBABILITY = 0.1


@dataclass(frozen=True, eq=False)
class ImpactThreat:
    """Impacts that come with ``impact_probability`` per flight hour, and have a random ``energy``.

    ``energy`` is a ``scipy.stats`` distribution, a fitted ``tails.Tail`` or one fixed number.
    """

    energy: Distribution
    impact_probability: float

    def __post_init__(self) -> None:
        check.fraction("impact_probability", self.impact_probability)
        if (median := self._energy.isf(0.5)) <= 0:
            raise ValueError(f"energy must have a positive median, not {median}")
        if self.impact_probability > _SUSPECT_PROBABILITY:
            check.warn(
                f"impact_probability is {self.impact_probability:.3g}, but it is the chance in one "
                "flight hour, not a share of events or a chance per life. "
                "Did you mean damage_probability(rate * share)?"
            )

    @cached_property
    def _energy(self) -> Quantity | Tail:
        # A fit needs no checking, and a bootstrap makes thousands: freezing each is slow.
        return self.energy if isinstance(self.energy, Tail) else quantity("energy", self.energy)

    def exceedance(self, energy: ArrayLike) -> Any:
        """The probability per flight hour of an impact above ``energy``."""
        values = check.positive_array("energy", energy)
        return shaped(self.impact_probability * self._energy.sf(values), energy)

    def energy_at(self, probability: ArrayLike) -> Any:
        """The energy exceeded with ``probability`` per flight hour."""
        chances = check.positive_array("probability", probability)
        if chances.max() >= self.impact_probability:
            raise ValueError(
                f"no energy is exceeded with probability {chances.max():g} per hour, since "
                f"impact_probability, for impacts of any energy, is {self.impact_probability:g}"
            )
        energies = self._energy.isf(chances / self.impact_probability)
        if (lost := chances[~((energies > 0) & (energies < np.inf))]).size:
            raise ValueError(f"no positive, finite energy has probability {lost[0]:g}")
        return shaped(energies, probability)

    def realistic_energy(self, life: float = 1e5) -> float:
        """The energy exceeded once, on average, in a service ``life`` in flight hours."""
        impacts = check.positive("life", life) * self.impact_probability
        if impacts <= 1:
            raise ValueError(
                f"a life of {life:g} hours sees only {impacts:.2g} impacts on average, "
                "so no energy is exceeded once per life"
            )
        return float(self.energy_at(1 / float(life)))

    def maximum_energy(self) -> float:
        """The energy exceeded at 1e-9 per hour, which AC 25.1309 calls extremely improbable."""
        return float(self.energy_at(1e-9))
