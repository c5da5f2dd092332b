"""Probability of detection (POD) from inspection trials, by the two models of MIL-HDBK-1823A."""

from dataclasses import KW_ONLY, dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from damtol import _checks
from damtol._checks import Floats
from damtol.fitting._labels import groups
from damtol.fitting._laws import LAWS
from damtol.fitting._likelihood import FitError, Likelihood, Summit, rises

_LINKS = {"logit": "logistic", "probit": "normal", "cloglog": "extreme", "loglog": "largest"}


@dataclass(frozen=True)
class PodCurve:
    """A probability of detection: call it on an array of crack sizes.

    It is a distribution function of ``(x - location) / scale``, where ``x`` is the logarithm of the
    size or, without ``log_size``, the size itself. ``link`` chooses the logistic (``"logit"``), the
    normal (``"probit"``), or the law of smallest (``"cloglog"``) or largest (``"loglog"``) values.
    """

    location: float
    scale: float
    _: KW_ONLY
    link: str = "logit"
    log_size: bool = True

    def __post_init__(self) -> None:
        _checks.finite("location", self.location)
        _checks.positive("scale", self.scale)
        _checks.one_of("link", self.link, _LINKS)

    def __call__(self, sizes: ArrayLike) -> Floats:
        sizes = _checks.numbers("sizes", sizes)
        _checks.require("sizes", sizes, sizes >= 0, "be numbers that are not negative")
        with np.errstate(divide="ignore"):
            x = np.log(sizes) if self.log_size else sizes
        return LAWS[_LINKS[self.link]].cdf((x - self.location) / self.scale)

    def size(self, pod: float) -> float:
        """The crack size that is found with probability ``pod``."""
        return _size(self.location + self.scale * _score(self.link, pod), self.log_size)


def _score(link: str, pod: float) -> float:
    return float(LAWS[_LINKS[link]].ppf(_checks.fraction("pod", pod)))


def _size(x: float, log_size: bool) -> float:
    with np.errstate(over="ignore"):
        return float(np.exp(x) if log_size else x)


@dataclass(frozen=True, eq=False)
class PodFit:
    """A fitted POD curve, ``pod``, with what the trial leaves uncertain.

    Bounds follow the handbook's worked examples. For signal data they are one-sided Wald bounds.
    For hit/miss data they are one end of a two-sided profile-likelihood interval, which is more
    cautious: 95% there is 97.5% one-sided. Both rest on large-sample theory, and fall short
    about twice as often as stated in a trial of 80 cracks.
    """

    pod: PodCurve
    log_likelihood: float
    _summit: Summit = field(repr=False)
    # For signal data: the standardised threshold, and the centre and spread of x.
    _signal: tuple[float, float, float] | None = field(default=None, repr=False)

    @property
    def a50(self) -> float:
        """The size found half the time."""
        return self.pod.size(0.5)

    @property
    def a90(self) -> float:
        """The size found nine times in ten."""
        return self.pod.size(0.9)

    @property
    def a90_95(self) -> float:
        """The upper 95% confidence bound on ``a90``."""
        return self.size_bound(0.9)

    def size_bound(self, pod: float, *, confidence: float = 0.95) -> float:
        """An upper confidence bound on the size found with probability ``pod``.

        It is ``inf`` where a hit/miss trial is too small to give one.
        """
        z = _score(self.pod.link, pod)
        _checks.fraction("confidence", confidence)
        if self._signal is None:
            return _size(self._summit.quantile_range(z, confidence)[1], self.pod.log_size)
        threshold, centre, spread = self._signal
        intercept, slope, w = self._summit.theta
        x = (w * threshold + z - intercept) / slope
        error = np.linalg.norm(self._summit.axes @ [-1, -x, threshold]) / slope
        return _size(centre + spread * (x + stats.norm.ppf(confidence) * error), self.pod.log_size)

    def draw(self, count: int, *, seed: int | None = None) -> list[PodCurve]:
        """Plausible curves, to carry the fit's uncertainty through another analysis."""
        thetas = self._summit.draw(_checks.whole("count", count, 1), seed)
        link, log_size = self.pod.link, self.pod.log_size
        return [_curve(self._summit, theta, self._signal, link, log_size) for theta in thetas]


def _curve(
    summit: Summit,
    theta: Floats,
    signal: tuple[float, float, float] | None,
    link: str,
    log_size: bool,
) -> PodCurve:
    if signal is None:
        location, scale = summit.likelihood.location_and_scale(theta)
    else:
        threshold, centre, spread = signal
        intercept, slope, w = theta
        location, scale = centre + spread * (w * threshold - intercept) / slope, spread / slope
    return PodCurve(float(location), float(scale), link=link, log_size=log_size)


def _weights(sizes: Floats, cracks: ArrayLike | None) -> Floats:
    """Each reading's share of its crack: reading a crack again adds no new crack to the trial."""
    if cracks is None:
        return np.ones(sizes.size)
    crack, names = groups("cracks", cracks, sizes=sizes)
    first = sizes[np.unique(crack, return_index=True)[1]][crack]
    for i in np.flatnonzero(~np.isclose(sizes, first, rtol=1e-6, atol=0))[:1]:
        raise ValueError(
            f"crack {names[crack[i]]} has two sizes, {first[i]:g} and {sizes[i]:g}; "
            "cracks= must give each crack a name of its own"
        )
    return 1 / np.bincount(crack)[crack]


def fit_hit_miss(
    sizes: ArrayLike,
    hits: ArrayLike,
    *,
    link: str = "logit",
    log_size: bool = True,
    cracks: ArrayLike | None = None,
) -> PodFit:
    """Fit a POD curve to cracks of known size, each found (1) or missed (0).

    Where cracks were inspected more than once, ``cracks`` names the crack of each result, so that
    each counts once. Raises ``FitError`` unless the sizes of hits and misses overlap and larger
    cracks are found more often.
    """
    sizes, hits = _checks.positive_array("sizes", sizes), _checks.array("hits", hits)
    _checks.same_length(sizes=sizes, hits=hits)
    _checks.require("hits", hits, np.isin(hits, (0, 1)), "be 1 for a hit or 0 for a miss")
    _checks.one_of("link", link, _LINKS)
    hit, counts = hits == 1, _weights(sizes, cracks)
    if hit.all() or not hit.any():
        outcome, wanted = ("found", "smaller") if hit.all() else ("missed", "larger")
        raise FitError(
            f"all {hit.size} cracks were {outcome}; a POD curve needs both hits and misses, "
            f"so add {wanted} cracks to the trial"
        )
    if sizes[~hit].max() <= sizes[hit].min():
        raise FitError(
            f"the hits and misses are separated: no miss is above {sizes[~hit].max():g} and no "
            f"hit is below {sizes[hit].min():g}, so a steeper curve always fits better. "
            "Add cracks near those sizes to the trial"
        )

    # A hit says that this crack's detection limit lay below its size; a miss, above it.
    x = np.log(sizes) if log_size else sizes
    low, high = np.where(hit, -np.inf, x), np.where(hit, x, np.inf)
    if not rises(low, high, counts):
        raise FitError("larger cracks were not found more often; check that 1 means a hit")
    summit = Likelihood(_LINKS[link], low, high, counts).maximise()
    return PodFit(_curve(summit, summit.theta, None, link, log_size), summit.height, summit)


def fit_signal(
    sizes: ArrayLike,
    signals: ArrayLike,
    *,
    threshold: float,
    floor: float | None = None,
    saturation: float | None = None,
    log_size: bool = True,
    log_signal: bool = False,
    cracks: ArrayLike | None = None,
) -> PodFit:
    """Fit a POD curve to an instrument's signals; one above ``threshold`` counts as a find.

    The signal is a straight line in size with normal scatter, each on a logarithmic scale if
    ``log_size`` or ``log_signal`` says so. Readings at or below ``floor`` and at or above
    ``saturation`` are censored: they count only as lying beyond that limit. Where cracks were read
    more than once, ``cracks`` names the crack of each reading, so that each counts once.
    """
    sizes = _checks.positive_array("sizes", sizes, 3)
    signals = _checks.array("signals", signals)
    _checks.same_length(sizes=sizes, signals=signals)
    counts = _weights(sizes, cracks)
    check = _checks.positive if log_signal else _checks.finite
    threshold = check("threshold", threshold)
    floor = -np.inf if floor is None else check("floor", floor)
    saturation = np.inf if saturation is None else check("saturation", saturation)
    if not floor <= threshold <= saturation or floor == saturation:
        raise ValueError(
            f"threshold ({threshold:g}) must lie between floor ({floor:g}) "
            f"and saturation ({saturation:g})"
        )
    y = np.clip(signals, floor, saturation)
    _checks.warn_of_placeholder("signals", y)
    if not y.min() <= threshold <= y.max():
        _checks.warn(
            f"threshold ({threshold:g}) lies outside the signals, {y.min():g} to {y.max():g}, so "
            "the curve is an extrapolation. Check its units, or add "
            f"{'larger' if threshold > y.max() else 'smaller'} cracks to the trial"
        )
    if log_signal:
        _checks.require("signals", signals, y > 0, "be positive with log_signal, or below a floor")
        y, threshold = np.log(y), float(np.log(threshold))
    x = np.log(sizes) if log_size else sizes
    low, high = np.where(signals <= floor, -np.inf, y), np.where(signals >= saturation, np.inf, y)

    read = low == high
    points = np.column_stack([x, y])[read]
    if read.sum() < 3 or np.linalg.matrix_rank(points - points.mean(axis=0), rtol=1e-12) < 2:
        raise FitError(
            f"the {read.sum()} signals between floor and saturation cannot show both a trend and "
            "its scatter: that takes three or more, at different sizes and not all on one line"
        )
    centre, spread = float(x.mean()), float(x.std())
    design = np.column_stack([np.ones(x.size), (x - centre) / spread])
    likelihood = Likelihood("normal", low, high, counts, design)
    summit = likelihood.maximise()
    if summit.theta[1] <= 1e-9:
        raise FitError("the signal does not rise with crack size, so it gives no POD curve")
    signal = (likelihood.scaled(threshold), centre, spread)
    height = summit.height - (float(counts[read] @ y[read]) if log_signal else 0.0)
    return PodFit(_curve(summit, summit.theta, signal, "probit", log_size), height, summit, signal)
