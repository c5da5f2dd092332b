"""Paris' law from crack sizes measured against time.

For a trial exponent m, the integral of da / dK^m up to each measured size is a straight line in
time, with slope C. Fitting that line needs no differences of noisy readings, so rounded or
repeated sizes do no harm.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, stats

from damtol import _checks as check
from damtol._checks import Distribution, Floats, Ints
from damtol._numerics import at_each
from damtol.fitting._labels import groups
from damtol.fitting._likelihood import FitError

Geometry = float | Callable[[Floats], ArrayLike]
Integral = Callable[[float], Floats]
# From an exponent to each specimen's coefficient and sum of squared misses.
Trial = Callable[[float], tuple[Floats, Floats]]
_EXPONENTS = np.linspace(0.25, 12, 48)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


@dataclass(frozen=True, eq=False)
class ParisFit:
    """Paris' law, ``da/dt = C dK^m``, with one exponent and a coefficient for each specimen.

    ``coefficients`` holds each specimen's C, by name. ``residual`` is the standard deviation of
    the misses: in size, or in time for a fit by ``method="time"``.

    Intervals are two-sided. They come from how the specimens differ, since the readings of one
    specimen stray together and would claim far too much.
    """

    exponent: float
    coefficients: pd.Series
    residual: float
    stress_range: float
    geometry: Geometry
    # The exponent and ln of the median C, with each specimen left out in turn.
    _jackknife: Floats | None = field(default=None, repr=False)

    @property
    def coefficient(self) -> float:
        """The median C, estimated as the geometric mean over the specimens."""
        return float(np.exp(np.log(self.coefficients).mean()))

    @property
    def scatter(self) -> float:
        """The standard deviation of ln C between specimens, which is also that of ln life."""
        if len(self.coefficients) < 2:
            raise FitError("one specimen shows no scatter; fit two or more, named by specimens=")
        return float(np.log(self.coefficients).std(ddof=1))

    @property
    def growth_scatter(self) -> Distribution:
        """A part's growth rate over the median rate: a frozen lognormal, for ``risk.Location``."""
        return self._lognormal(1.0)

    def _lognormal(self, median: float) -> Distribution:
        if self.scatter == 0:
            raise FitError("the specimens grew exactly alike; is one of them a copy of another?")
        return stats.lognorm(self.scatter, scale=median)

    def times(self, initial_size: float, sizes: ArrayLike) -> Floats:
        """The time that the median crack takes to grow from ``initial_size`` to each size."""
        sizes = check.positive_array("sizes", sizes)
        start = check.positive("initial_size", initial_size)
        # A grid of sizes built from the initial size may start a rounding error below it.
        check.require("sizes", sizes, sizes > start * (1 - 1e-12), f"be at least {start:g}")
        sizes = np.append(start, np.maximum(sizes, start))
        integral = _integrator(sizes, self.stress_range, self.geometry)
        return integral(self.exponent)[1:] / self.coefficient

    def life(self, initial_size: float, final_size: float) -> Distribution:
        """The time to grow between two sizes, as a frozen lognormal distribution."""
        if check.positive("final_size", final_size) <= check.positive("initial_size", initial_size):
            raise ValueError(f"final_size ({final_size}) must exceed initial_size ({initial_size})")
        return self._lognormal(self.times(initial_size, [final_size])[0])

    def exponent_interval(self, *, confidence: float = 0.95) -> tuple[float, float]:
        """The least and greatest plausible ``exponent``."""
        margin = self._margin(lambda m, _: m, confidence)
        return self.exponent - margin, self.exponent + margin

    def coefficient_interval(self, *, confidence: float = 0.95) -> tuple[float, float]:
        """The least and greatest plausible ``coefficient``. Each goes with its own exponent."""
        factor = float(np.exp(self._margin(lambda _, log_c: log_c, confidence)))
        return self.coefficient / factor, self.coefficient * factor

    def life_interval(
        self, initial_size: float, final_size: float, *, confidence: float = 0.95
    ) -> tuple[float, float]:
        """The least and greatest plausible median life, allowing for both constants together."""
        median = float(self.life(initial_size, final_size).median())
        ends = np.array([initial_size, final_size], dtype=float)
        integral = _integrator(ends, self.stress_range, self.geometry)
        margin = self._margin(lambda m, log_c: np.log(integral(m)[1]) - log_c, confidence)
        return median * float(np.exp(-margin)), median * float(np.exp(margin))

    def scatter_interval(self, *, confidence: float = 0.95) -> tuple[float, float]:
        """The least and greatest plausible ``scatter``, if C is lognormal."""
        scatter, freedom = self.scatter, len(self.coefficients) - 1
        high, low = stats.chi2.interval(check.fraction("confidence", confidence), freedom)
        return scatter * float(np.sqrt(freedom / low)), scatter * float(np.sqrt(freedom / high))

    def _margin(self, statistic: Callable[[float, float], float], confidence: float) -> float:
        """Student's t times the jackknife's standard error of a function of m and ln C."""
        if self._jackknife is None:
            raise FitError("an interval needs a fit to two or more specimens, named by specimens=")
        values = np.array([statistic(*constants) for constants in self._jackknife])
        t = stats.t.isf((1 - check.fraction("confidence", confidence)) / 2, values.size - 1)
        return float(t * np.sqrt((values.size - 1) * values.var()))


def _intensity(sizes: Floats, stress_range: float, geometry: Geometry) -> Floats:
    return _factors(sizes, geometry) * stress_range * np.sqrt(np.pi * sizes)


def _factors(sizes: Floats, geometry: Geometry) -> Floats:
    if not callable(geometry):
        return np.array([check.positive("geometry", np.squeeze(geometry)[()])])
    return check.positive_array("geometry", at_each(geometry, sizes))


def _warn_of_k_over_stress(sizes: Floats, geometry: Geometry) -> None:
    """A true factor levels off as the crack vanishes, where K/stress falls as its square root."""
    with suppress(ValueError, ArithmeticError), np.errstate(all="ignore"):
        factors = _factors(sizes.min() * np.array([1e-4, 1e-2]), geometry)
        if factors[-1] > 8 * factors[0]:
            check.warn(
                "geometry vanishes with the crack, as K/stress does. If it is K/stress, "
                "pass geometry=lambda a: k_over_stress(a) / np.sqrt(np.pi * a)."
            )


def _integrator(sizes: Floats, stress_range: float, geometry: Geometry) -> Integral:
    """A function of m: the integral of da / dK^m from the least of ``sizes`` to each of them."""
    logs = np.log(sizes)
    edges = np.union1d(logs, np.linspace(logs.min(), logs.max(), 200))
    half = np.diff(edges)[:, None] / 2
    nodes = np.exp(edges[:-1, None] + half * (1 + _NODES))
    intensity = _intensity(nodes.ravel(), stress_range, geometry).reshape(nodes.shape)
    position = np.searchsorted(edges, logs)

    def integral(exponent: float) -> Floats:
        pieces = (half * nodes / intensity**exponent) @ _WEIGHTS
        return np.append(0, np.cumsum(pieces))[position]

    return integral


def _lines(x: Floats, y: Floats, weights: Floats, group: Ints) -> tuple[Floats, Floats]:
    """Each group's least-squares slope through the origin, and its sum of squares left over."""
    slopes = np.bincount(group, weights * x * y) / np.bincount(group, weights * x * x)
    return slopes, np.bincount(group, weights * (y - slopes[group] * x) ** 2).astype(float)


def _in_size(times: Floats, integrals: Integral, intensity: Floats, group: Ints) -> Trial:
    """Least squares in crack size, with each specimen's starting size left free."""

    def trial(m: float) -> tuple[Floats, Floats]:
        # These weights turn a miss in the integral back into a miss in crack size.
        weights = intensity ** (2 * m)
        total = np.bincount(group, weights)
        x, y = (v - (np.bincount(group, weights * v) / total)[group] for v in (times, integrals(m)))
        return _lines(x, y, weights, group)

    return trial


def _in_time(times: Floats, integrals: Integral, sizes: Floats, group: Ints) -> Trial:
    """Least squares in time, counted from each specimen's first reading."""
    order = np.lexsort((sizes, times, group))
    first = order[np.unique(group[order], return_index=True)[1]][group]

    def trial(m: float) -> tuple[Floats, Floats]:
        y = integrals(m)
        slowness, squares = _lines(y - y[first], times - times[first], np.ones(y.size), group)
        return 1 / slowness, squares

    return trial


def fit_paris(
    times: ArrayLike,
    sizes: ArrayLike,
    *,
    stress_range: float,
    specimens: ArrayLike | None = None,
    geometry: Geometry = 1.0,
    exponent: float | None = None,
    method: str = "size",
) -> ParisFit:
    """Fit Paris' law, with ``dK = geometry * stress_range * sqrt(pi a)``, to crack sizes.

    ``specimens`` names the specimen of each reading. ``geometry`` is a number, a function of
    size, or a through crack from ``damtol.growth``. Give ``exponent`` to hold it fixed.

    ``method="size"`` makes the misses in crack size least, which suits coarse readings. ``"time"``
    takes each specimen's first reading as exact and makes the misses in time least. It predicts
    lives better where the sizes are well measured and the cracks stray from the law.
    """
    times, sizes = check.non_negative_array("times", times), check.positive_array("sizes", sizes)
    stress_range = check.positive("stress_range", stress_range)
    check.one_of("method", method, ("size", "time"))
    geometry = getattr(geometry, "factor", geometry)
    labels = np.ones(times.size, int) if specimens is None else specimens
    group, names = groups("specimens", labels, times=times, sizes=sizes)
    _require_growth(times, sizes, group, names)
    freedom = times.size - 2 * len(names) - (exponent is None)
    if freedom < 1:
        raise FitError("three readings cannot test an exponent; add a reading or give exponent=")

    integrals = _integrator(sizes, stress_range, geometry)
    _warn_of_k_over_stress(sizes, geometry)
    if method == "size":
        trial = _in_size(times, integrals, _intensity(sizes, stress_range, geometry), group)
    else:
        trial = _in_time(times, integrals, sizes, group)
    m = _best_exponent(trial) if exponent is None else check.positive("exponent", exponent)
    slopes, squares = trial(m)
    if not (slopes > 0).all():
        raise FitError(f"the crack in specimen {names[slopes.argmin()]} does not grow with time")
    coefficients = pd.Series(slopes, index=names.rename("specimen"), name="coefficient")
    residual = float(np.sqrt(squares.sum() / freedom))
    jackknife = _leave_each_out(trial, m, free=exponent is None) if len(names) > 1 else None
    return ParisFit(m, coefficients, residual, stress_range, geometry, jackknife)


def _require_growth(times: Floats, sizes: Floats, group: Ints, names: pd.Index) -> None:
    for index, name in enumerate(names):
        own_times, own_sizes = times[group == index], sizes[group == index]
        if np.unique(own_times).size < 3:
            raise FitError(f"specimen {name} needs readings at three or more different times")
        if np.ptp(own_sizes) == 0 or np.cov(own_times, own_sizes)[0, 1] <= 0:
            raise FitError(f"the crack in specimen {name} does not grow with time")


def _best_exponent(trial: Trial) -> float:
    def squares(m: float) -> float:
        return float(trial(m)[1].sum())

    best = int(np.argmin([squares(m) for m in _EXPONENTS]))
    if best in (0, _EXPONENTS.size - 1):
        raise FitError(
            f"no exponent between {_EXPONENTS[0]:g} and {_EXPONENTS[-1]:g} fits: the cracks "
            "grew too little, or not by Paris' law. Give exponent= to fit the coefficient alone"
        )
    bounds, options = _EXPONENTS[[best - 1, best + 1]], {"xatol": 1e-9}
    return float(optimize.minimize_scalar(squares, bounds=bounds, options=options).x)


def _leave_each_out(trial: Trial, m: float, *, free: bool) -> Floats:
    """The exponent and ln of the median C without each specimen, by one Newton step from m."""
    step = 1e-3
    slopes, squares = np.stack([trial(m - step), trial(m), trial(m + step)], axis=1)
    count = slopes.shape[1]
    logs = (np.log(slopes).sum(axis=1, keepdims=True) - np.log(slopes)) / (count - 1)
    below, at, above = squares.sum(axis=1, keepdims=True) - squares
    shift = (below - above) / (2 * (below - 2 * at + above)) if free else np.zeros(count)
    return np.column_stack([m + shift * step, logs[1] + shift * (logs[2] - logs[0]) / 2])
