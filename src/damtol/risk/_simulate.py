"""The other route to the risk: fly a fleet of parts, one flight at a time, and count failures."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from damtol import _checks as check
from damtol._checks import Floats, Ints
from damtol._numerics import binomial_limits
from damtol._random import Quantity
from damtol.risk._location import Inspection, Location, checked


@dataclass(frozen=True, eq=False)
class Simulation:
    """What ``simulate`` returns: for each flight in ``times``, how many parts were ``flying`` at
    its start, and their ``failures``. ``found`` is the fraction that each inspection repaired.
    """

    times: Ints = field(repr=False)
    flying: Ints
    failures: Ints
    found: Floats

    @property
    def sfpof(self) -> Floats:
        """The fraction of the flying parts that failed, which is 1 once none is left."""
        return np.where(self.flying > 0, self.failures / np.maximum(self.flying, 1), 1.0)

    @property
    def cumulative(self) -> Floats:
        """The fraction of all parts that had failed by the end of each flight."""
        return self.failures.cumsum() / self.flying[0]

    def to_frame(self, window: int = 1) -> pd.DataFrame:
        """The mean risk per flight in each run of ``window`` flights, until no part is left.

        The columns are start and end (the first and last flights), flying (at the start),
        failures, sfpof, and lower and upper, its 95% sampling interval.
        """
        first = np.arange(0, self.times.size, check.whole("window", window, 1))
        first = first[self.flying[first] > 0]
        failures, flown = (np.add.reduceat(n, first) for n in (self.failures, self.flying))
        lower, upper = binomial_limits(failures, flown, 0.95)  # type: ignore[arg-type]
        return pd.DataFrame(
            {
                "start": first + 1,
                "end": np.minimum(first + int(window), self.times.size),
                "flying": self.flying[first],
                "failures": failures,
                "sfpof": failures / flown,
                "lower": lower,
                "upper": upper,
            }
        )


def simulate(
    location: Location,
    flights: int,
    *,
    parts: int = 100_000,
    inspections: Iterable[Inspection] = (),
    seed: int | np.random.Generator | None = None,
) -> Simulation:
    """Plain Monte Carlo for Freudenthal's risk, with a peak stress drawn for every flight.

    It is a check on ``sfpof``, and blind to risks much below 1 / ``parts``.
    """
    inspections = checked(location, inspections)
    flights, parts = check.whole("flights", flights, 1), check.whole("parts", parts, 1)
    for i, inspection in enumerate(inspections):
        if inspection.outcome is not None:
            raise ValueError(f"inspections[{i}] states an outcome, but a simulation draws its own")
        if check.whole(f"the time of inspections[{i}]", inspection.time) > flights:
            raise ValueError(f"inspections[{i}] comes after the last flight, {flights}")
    rng, growth = np.random.default_rng(seed), location.growth

    def new(size: Quantity, count: int) -> Floats:
        """The crack's age, its growth rate and the toughness, one to a row."""
        sizes = size.sample(rng, count)
        ages = growth.time_at(np.clip(sizes, 1e-300, growth.critical_size))
        rates = np.maximum(location._growth_scatter.sample(rng, count), 0)
        return np.array([ages, rates, location._toughness.sample(rng, count)])

    fleet = new(location._initial_size, parts)
    flying, failures = np.zeros((2, flights), dtype=np.int64)
    found, critical = np.zeros(len(inspections)), growth.critical_time
    for flight in range(flights + 1):
        age, rate, toughness = fleet
        if flight and age.size:
            age += rate
            strength = location._strength_of(growth.size_at(age), toughness)
            broken = (location._peak_stress.sample(rng, age.size) > strength) | (age > critical)
            flying[flight - 1], failures[flight - 1] = age.size, broken.sum()
            if broken.any():
                fleet = fleet.compress(~broken, axis=1)
        for i, inspection in enumerate(inspections):
            if inspection.time == flight and fleet.size:
                age, _, _ = fleet
                hit = rng.random(age.size) < inspection._pod(growth.size_at(age))
                fleet[:, hit] = new(inspection._repair_size, int(hit.sum()))
                found[i] = hit.mean()
    return Simulation(np.arange(1, flights + 1), flying, failures, found)
