"""Fitted exceedance curves."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from damtol import _checks as check
from damtol._checks import Distribution, Floats
from damtol._numerics import binomial_limits, shaped
from damtol._random import quantity
from damtol.tails._estimate import Point, fit_above, fit_whole
from damtol.tails._families import FAMILIES, LAWS, WHOLE
from damtol.tails._sample import Binned, Cells, as_cells

MIN_DISTINCT = 3
MIN_ABOVE = 5


@dataclass(frozen=True, eq=False)
class Tail:
    """An exceedance curve made by ``fit``, with ``sf`` and ``isf`` as in ``scipy.stats``.

    ``threshold`` is None for a family fitted to the whole sample. The others follow the sample's
    own exceedance curve up to ``threshold`` and the fitted law beyond it.
    """

    family: str
    threshold: float | None
    through: tuple[float, float] | None
    _parameters: Point = field(repr=False)
    _cells: Cells = field(repr=False)

    @property
    def distribution(self) -> Distribution:
        """The fit as a frozen ``scipy.stats`` distribution, for a whole-sample family."""
        if self.threshold is not None:
            raise ValueError(f"a {self.family} fit describes only a tail: use its sf and isf")
        return WHOLE[self.family].freeze(*self._parameters)

    @property
    def parameters(self) -> dict[str, float]:
        """The fitted numbers, by name."""
        a, b = map(float, self._parameters)
        match self.family:
            case "normal" | "gumbel":
                return {"location": a, "scale": b}
            case "lognormal":
                return {"median": float(np.exp(a)), "log_sd": b}
            case "weibull":
                return {"shape": 1 / b, "scale": float(np.exp(a))}
            case "genpareto":
                return {"shape": b, "scale": (self.threshold or 1) / a}
            case "power":
                return {"exponent": a}
        return {"exponent": a, "bend": b}

    def sf(self, value: ArrayLike) -> Any:
        """The probability of reaching or exceeding ``value``."""
        x, law = np.atleast_1d(check.numbers("value", value)), LAWS[self.family]
        with np.errstate(all="ignore"):
            if self.threshold is None:
                x = np.maximum(x, 0) if WHOLE[self.family].logarithmic else x
                return shaped(np.exp(law.log_sf(x, *self._parameters)), value)
            beyond = np.exp(law.log_sf(np.maximum(x / self.threshold, 1), *self._parameters))
        return shaped(np.interp(x, *self._body(self.threshold)) * beyond, value)

    def isf(self, probability: ArrayLike) -> Any:
        """The value exceeded with ``probability``; infinity if the curve never falls so low."""
        p, law = np.atleast_1d(check.numbers("probability", probability)), LAWS[self.family]
        check.require("probability", p, (p > 0) & (p < 1), "lie strictly between 0 and 1")
        if self.threshold is None:
            return shaped(law.isf(p, *self._parameters), probability)
        values, chances = self._body(self.threshold)
        beyond = law.isf(np.minimum(p / chances[-1], 1), *self._parameters)
        return shaped(np.interp(-p, -chances, values) * beyond, probability)

    def _body(self, threshold: float) -> tuple[Floats, Floats]:
        """The observed curve as far as the threshold."""
        cells = self._cells
        below = int(np.sum(cells.lower < threshold))
        values = np.append(cells.lower[:below], threshold)
        return values, cells.reached[: below + 1] / cells.size


def fit(
    sample: ArrayLike | Binned,
    family: str,
    *,
    through: tuple[float, float] | None = None,
    threshold: float | None = None,
) -> Tail:
    """Fit an exceedance curve by maximum likelihood.

    ``"normal"``, ``"lognormal"``, ``"gumbel"`` (of maxima) and ``"weibull"`` use the whole sample.
    ``"genpareto"``, ``"power"`` (straight on log-log axes) and ``"smooth"`` (the same, with a
    bend) use the values from ``threshold`` up: by default the top quarter, and at least ten.
    ``through=(value, probability)`` makes the curve pass through a point known from elsewhere.
    """
    return fit_checked(as_cells(sample), family, through, threshold, "the point")


def fit_checked(
    cells: Cells, family: str, through: Point | None, threshold: float | None, point_name: str
) -> Tail:
    check.one_of("family", family, FAMILIES)
    if through is not None:
        if np.shape(through) != (2,):
            raise ValueError(f"through must be a pair (value, probability), not {through!r}")
        through = check.positive("through[0]", through[0]), check.fraction("through[1]", through[1])
        _check_point(cells, through, point_name)
    if family in WHOLE:
        if threshold is not None:
            raise ValueError(f"a {family} fit uses the whole sample, so it takes no threshold")
    elif threshold is None:
        threshold = _default_threshold(cells)
    else:
        threshold = _check_threshold(cells, check.positive("threshold", threshold))
    return fit_cells(cells, family, through, threshold)


def fit_cells(cells: Cells, family: str, through: Point | None, threshold: float | None) -> Tail:
    if threshold is None:
        _require_enough(cells, MIN_DISTINCT, f"a {family} fit")
        return Tail(family, None, through, fit_whole(cells, family, through), cells)
    top = cells.recounted(cells.counts * (cells.lower >= threshold))
    _require_enough(top, MIN_ABOVE, f"a {family} fit from {threshold:g} up")
    point = None
    if through:
        point = through[0] / threshold, through[1] * cells.size / top.size
        if point[0] <= 1 or point[1] >= 1:
            raise ValueError(
                f"the point ({through[0]:g}, {through[1]:g}) must lie beyond the threshold "
                f"{threshold:g}, which {top.size} of {cells.size} values reach: lower the threshold"
            )
    scaled = Cells(top.lower / threshold, top.upper / threshold, top.counts)
    return Tail(family, threshold, through, fit_above(scaled, family, point), cells)


def _require_enough(cells: Cells, size: int, purpose: str) -> None:
    if cells.size < size or cells.counts.size < MIN_DISTINCT:
        raise ValueError(
            f"{purpose} needs {size} or more values, {MIN_DISTINCT} of them different or in "
            f"different bins, but has {cells.size} with {cells.counts.size} different"
        )


def _default_threshold(cells: Cells) -> float:
    wanted = min(max(cells.size / 4, 10), cells.size)
    i = min(np.flatnonzero(cells.reached >= wanted)[-1], max(cells.counts.size - MIN_DISTINCT, 0))
    if cells.binned:
        # A log axis cannot start from an edge at zero.
        return float(cells.lower[i] or cells.upper[i])
    # Midway between two readings, so that rounding in the record does not bias the excesses.
    return float(cells.lower[max(i - 1, 0) : i + 1].mean())


def _check_threshold(cells: Cells, threshold: float) -> float:
    if cells.binned:
        for edge in np.append(cells.lower, cells.upper):
            if np.isclose(edge, threshold, rtol=1e-9, atol=0):
                return float(edge)
        if np.any((cells.lower < threshold) & (threshold < cells.upper)):
            raise ValueError(f"threshold {threshold:g} falls inside a bin: give a bin edge")
    return threshold


def _check_point(cells: Cells, point: Point, name: str) -> None:
    value, probability = point
    problem = f"{name} ({value:g}, {probability:g}) contradicts the observed curve"
    surely = int(cells.counts[cells.lower >= value].sum())
    maybe = max(surely, int(cells.counts[cells.upper > value].sum()))
    if maybe == 0 and probability >= cells.counts[-1] / cells.size:
        raise ValueError(
            f"{problem}: only {cells.counts[-1]:.0f} of {cells.size} values reach "
            f"{cells.lower[-1]:g}, and a higher value must be rarer than that"
        )
    lower, upper = binomial_limits([surely, maybe], cells.size, 0.95)
    if not lower[0] <= probability <= upper[1]:
        raise ValueError(
            f"{problem}: {surely} of {cells.size} values reach {value:g}, which puts the "
            f"probability between {lower[0]:.2g} and {upper[1]:.2g} with 95% confidence"
        )


def through_points(family: str, values: ArrayLike, probabilities: ArrayLike) -> Distribution:
    """The frozen distribution that exceeds each of two ``values`` with the given probability.

    ``family`` is ``"normal"``, ``"lognormal"``, ``"gumbel"`` or ``"weibull"``.
    """
    check.one_of("family", family, WHOLE)
    x, p = check.positive_array("values", values), check.array("probabilities", probabilities)
    check.require("probabilities", p, (p > 0) & (p < 1), "lie strictly between 0 and 1")
    if x.size != 2 or p.size != 2:
        raise ValueError(f"give two values and two probabilities, not {x.size} and {p.size}")
    if np.sign(x[1] - x[0]) * np.sign(p[1] - p[0]) >= 0:
        raise ValueError(f"the higher of values {x} must have the lower of probabilities {p}")
    law = WHOLE[family]
    y, z = law.axis(x), law.standard.isf(p)
    b = np.ptp(y) / np.ptp(z)
    return law.freeze(y[0] - b * z[0], b)


def log_slope(curve: Tail | Distribution, value: ArrayLike) -> Any:
    """The slope of an exceedance curve on log-log axes, d ln S / d ln x, just above ``value``.

    At a slope of -10, a value 1% higher is exceeded about 10% less often.
    """
    x, step = check.positive_array("value", value), 1e-7
    curve = quantity("curve", curve)
    here, above = curve.sf(x), curve.sf(x * np.exp(step))
    check.require("value", x, above > 0, "have some chance of being exceeded")
    return shaped(np.log(above / here) / step, value)
