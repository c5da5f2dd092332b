"""What is analysed: a location's strength, its cracks and loads, and its inspections."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property, reduce
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from damtol import _checks as check
from damtol import _random
from damtol._checks import Distribution, Floats
from damtol._random import Quantity
from damtol.risk._growth import GrowthCurve, all_but_reaches
from damtol.risk._slips import warn_if_geometry_factor


def non_negative(name: str, value: Distribution) -> Quantity:
    """A quantity that is not negative, except perhaps in a tail."""
    quantity = _random.quantity(name, value)
    if quantity.support()[0] < 0 and quantity.median() < 0:
        raise ValueError(f"{name} must not be negative, but its median is {quantity.median():g}")
    return quantity


def _curve(sizes: ArrayLike, name: str, values: ArrayLike) -> tuple[Floats, Floats]:
    sizes = check.non_negative_array("sizes", sizes, 2)
    values = check.non_negative_array(name, values, 2)
    check.same_length(**{"sizes": sizes, name: values})
    check.increasing("sizes", sizes, repeats=True)
    sizes.flags.writeable = values.flags.writeable = False
    return sizes, values


@dataclass(frozen=True, eq=False, init=False)
class Toughness:
    """Fracture when the stress intensity reaches the toughness, a number or a distribution.

    ``k_over_stress`` is the stress intensity per unit stress, beta sqrt(pi a), at each of
    ``sizes``. Its square is interpolated linearly, down to 0 at size 0 if the table starts
    higher, so a constant beta is exact however coarse the table. A repeated size is a step.
    """

    toughness: Distribution | float
    sizes: Floats
    k_over_stress: Floats

    def __init__(
        self, toughness: Distribution | float, sizes: ArrayLike, k_over_stress: ArrayLike
    ) -> None:
        quantity = non_negative("toughness", toughness)
        if quantity.fixed is not None:
            check.positive("toughness", quantity.fixed)
        sizes, k = _curve(sizes, "k_over_stress", k_over_stress)
        check.require("k_over_stress", k, (k > 0) | (sizes == 0), "be positive for a crack")
        warn_if_geometry_factor(sizes, k)
        toughness = float(toughness) if isinstance(toughness, Real) else toughness
        vars(self).update(toughness=toughness, sizes=sizes, k_over_stress=k, _toughness=quantity)

    @cached_property
    def _toughness(self) -> Quantity:  # for one that was pickled without it
        return non_negative("toughness", self.toughness)

    def stress_at(self, size: ArrayLike, toughness: ArrayLike | None = None) -> Floats:
        """The stress that breaks a part of the given toughness (by default the median)."""
        toughness = self._toughness.median() if toughness is None else toughness
        a, k = self.sizes, self.k_over_stress
        if a[0] > 0:
            a, k = np.append(0, a), np.append(0, k)
        squared = np.interp(check.numbers("size", size), a, k**2)
        with np.errstate(divide="ignore"):
            return np.maximum(check.numbers("toughness", toughness), 1e-300) / np.sqrt(squared)


@dataclass(frozen=True, eq=False, init=False)
class ResidualStrength:
    """The stress that breaks the part, against crack size.

    Interpolation is linear, and a crack smaller than the first row has the first row's strength.
    A repeated size is a step.
    """

    sizes: Floats
    stresses: Floats

    def __init__(self, sizes: ArrayLike, stresses: ArrayLike) -> None:
        sizes, stresses = _curve(sizes, "stresses", stresses)
        vars(self).update(sizes=sizes, stresses=stresses)

    def stress_at(self, size: ArrayLike) -> Floats:
        """The stress that breaks a part with a crack of this size."""
        return np.interp(check.numbers("size", size), self.sizes, self.stresses)


Criterion = Toughness | ResidualStrength


def criteria(given: Criterion | Sequence[Criterion], growth: GrowthCurve) -> tuple[Criterion, ...]:
    """A caller's ``strength``, as tables that reach the curve's critical size."""
    listed = given if isinstance(given, Sequence) else [given]
    if not listed or not all(isinstance(c, Criterion) for c in listed):
        raise TypeError(
            f"strength must be a Toughness, a ResidualStrength or a list of them, not {given!r}"
        )
    return tuple(_reaching(criterion, growth.critical_size) for criterion in listed)


def _reaching(criterion: Criterion, critical: float) -> Criterion:
    """The criterion, with its last slope carried on if rounding left it short of ``critical``."""
    sizes, fracture = criterion.sizes, isinstance(criterion, Toughness)
    if sizes[-1] >= critical * (1 - 1e-9):
        return criterion
    if not all_but_reaches(sizes[-1], critical):
        raise ValueError(
            f"the {'k_over_stress' if fracture else 'residual strength'} table stops at size "
            f"{sizes[-1]:g}, short of the critical size, {critical:g}: extend it, or give the "
            "growth curve a smaller critical_size"
        )
    column = "k_over_stress" if fracture else "stresses"
    values, row = getattr(criterion, column), np.searchsorted(sizes, sizes[-1]) - 1
    slope = (values[-1] - values[row]) / (sizes[-1] - sizes[row])
    last = max(values[-1] + slope * (critical - sizes[-1]), values[-1] / 2)
    longer = copy(criterion)
    vars(longer).update({"sizes": np.append(sizes, critical), column: np.append(values, last)})
    return longer


@dataclass(frozen=True, eq=False)
class Location:
    """One place in a structure where a crack grows.

    ``initial_size`` is the crack size at time 0, and ``peak_stress`` the largest stress in one
    unit of the growth curve's time, which we call a flight. ``strength`` is a ``Toughness``, a
    ``ResidualStrength`` or a list of them, in which case the lowest governs; at most one may be
    random. ``growth_scatter`` is a factor on the growth rate, such as ``stats.lognorm(0.2)``,
    which a part keeps until it is repaired. Each quantity is a number or a distribution.
    """

    growth: GrowthCurve
    initial_size: Distribution
    peak_stress: Distribution
    strength: Criterion | Sequence[Criterion]
    growth_scatter: Distribution = 1.0

    def __post_init__(self) -> None:
        if not isinstance(self.growth, GrowthCurve):
            raise TypeError(f"growth must be a GrowthCurve, not {self.growth!r}")
        if isinstance(self.strength, list):
            object.__setattr__(self, "strength", tuple(self.strength))
        for name in ("_initial_size", "_peak_stress", "_toughness", "_growth_scatter"):
            getattr(self, name)  # each is checked as it is first read

    def strength_at(self, size: ArrayLike, toughness: ArrayLike | None = None) -> Floats:
        """The lowest strength of all the criteria; a random toughness defaults to its median.

        ``toughness`` takes the place of the random one, or of the fixed ones if none is random.
        """
        fracture = [c for c in self._criteria if isinstance(c, Toughness)]
        return self._lowest(size, toughness, self._random_criteria or fracture)

    def _strength_of(self, size: ArrayLike, drawn: ArrayLike) -> Floats:
        """The strength of parts that have ``drawn`` their values from ``_toughness``."""
        return self._lowest(size, drawn, self._random_criteria)

    def _lowest(self, size: ArrayLike, toughness: Any, varied: list[Toughness]) -> Floats:
        stresses = [c.stress_at(size, toughness) for c in varied]
        stresses += [c.stress_at(size) for c in self._criteria if c not in varied]
        return reduce(np.minimum, stresses)

    @cached_property
    def _initial_size(self) -> Quantity:
        return non_negative("initial_size", self.initial_size)

    @cached_property
    def _peak_stress(self) -> Quantity:
        return non_negative("peak_stress", self.peak_stress)

    @cached_property
    def _growth_scatter(self) -> Quantity:
        factor = 1.0 if self.growth_scatter is None else self.growth_scatter
        scatter, example = _random.quantity("growth_scatter", factor), "such as stats.lognorm(0.2)"
        if (stopped := float(scatter.cdf(0.0))) > 0.05:
            raise ValueError(
                f"growth_scatter must be a positive factor on the growth rate, {example}, "
                f"but is 0 or less for {stopped:.0%} of parts"
            )
        if scatter.median() < 0.5:
            check.warn(
                f"growth_scatter slows the typical crack to {scatter.median():.2g} of its rate. "
                f"It is the factor itself, {example}, and not its standard deviation."
            )
        return scatter

    @cached_property
    def _criteria(self) -> tuple[Criterion, ...]:
        return criteria(self.strength, self.growth)

    @cached_property
    def _random_criteria(self) -> list[Toughness]:
        fracture = [c for c in self._criteria if isinstance(c, Toughness)]
        return [c for c in fracture if c._toughness.fixed is None]

    @cached_property
    def _toughness(self) -> Quantity:
        """The random toughness. If there is none, any number serves, as nothing reads it."""
        random = self._random_criteria
        if len(random) > 1:
            raise ValueError(f"strength may hold one random toughness, but has {len(random)}")
        return random[0]._toughness if random else _random.quantity("toughness", 1)


@dataclass(frozen=True)
class Inspection:
    """An inspection that follows flight ``time``; time 0 is before the first flight.

    ``pod`` is the probability of detection: a function of crack size, a constant, or the
    distribution of the size that is found. A crack that is found is repaired: the part draws a
    new size from ``repair_size``, a new toughness and a new growth rate.

    A past inspection of one part may state its ``outcome``, "nothing found" or "repaired".
    Later results are then those of a part that was whole at that time and had that outcome.
    Lincoln's risk removes no part, so it is conditional on the outcome alone.
    """

    time: float
    pod: Any
    repair_size: Distribution
    outcome: str | None = None

    def __post_init__(self) -> None:
        check.non_negative("time", self.time)
        check.one_of("outcome", self.outcome, [None, "nothing found", "repaired"])
        for name in ("_pod", "_repair_size"):
            getattr(self, name)  # each is checked as it is first read

    @cached_property
    def _pod(self) -> _random.Pod:
        return _random.pod(f"the pod at time {self.time:g}", self.pod)

    @cached_property
    def _repair_size(self) -> Quantity:
        return non_negative("repair_size", self.repair_size)


def checked(location: Location, inspections: Iterable[Inspection]) -> list[Inspection]:
    """The inspections as a list, once they and the location have been looked over together."""
    if not isinstance(location, Location):
        raise TypeError(f"location must be a Location, not {location!r}")
    inspections = list([inspections] if isinstance(inspections, Inspection) else inspections)
    stress = location.peak_stress
    if getattr(getattr(stress, "dist", None), "name", None) == "gumbel_l":
        check.warn(
            "peak_stress is gumbel_l, the distribution of minima, whose thin upper tail "
            "understates the risk: a peak stress is a maximum, gumbel_r"
        )
    _warn_if_doomed(location, "new", "initial size", location._initial_size)
    for i, inspection in enumerate(inspections):
        if not isinstance(inspection, Inspection):
            raise TypeError(f"inspections[{i}] must be an Inspection, not {inspection!r}")
        if i == 0 or inspection.repair_size is not inspections[i - 1].repair_size:
            _warn_if_doomed(location, "repaired", "repair_size", inspection._repair_size)
    return inspections


def _warn_if_doomed(location: Location, part: str, name: str, sizes: Quantity) -> None:
    size, critical = sizes.median(), location.growth.critical_size
    if size >= critical:
        cause = f"the median {name}, {size:g}, is past the critical size, {critical:g}"
    elif (strength := location.strength_at(size)) <= (peak := location._peak_stress.ppf(0.9)):
        cause = f"its strength is {strength:g}, and one peak stress in ten exceeds {peak:g}"
    elif part == "repaired" and (share := sizes.sf(critical)) > 0.1:
        cause = f"{share:.0%} of {name} is past the critical size, {critical:g}"
    else:
        return
    check.warn(
        f"a typical {part} part is liable to fail on its first flight: {cause}. "
        "Are all the inputs in the same units?"
    )
