"""Damage as a Poisson stream of events (the paper's Eqs. 1 to 5)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from damtol import _checks as check
from damtol._checks import Floats
from damtol._numerics import shaped

# No fleet has this many events in each flight or hour.
_SUSPECT_RATE = 20


@dataclass(frozen=True)
class PooledRate:
    """One ``rate`` for a whole fleet, and the test of whether its groups share it.

    ``lower`` and ``upper`` are exact limits only if they do. ``statistic`` is Pearson's chi-square,
    which chance alone would keep below ``critical_value`` at the stated confidence.
    """

    rate: float
    lower: float
    upper: float
    statistic: float
    critical_value: float
    pvalue: float


def damage_probability(rate: ArrayLike, time: ArrayLike = 1.0) -> Any:
    """The chance of at least one event in ``time``, 1 - exp(-rate time)."""
    rates, times = check.non_negative_array("rate", rate), check.non_negative_array("time", time)
    if np.ndim(rate) and np.ndim(time):
        check.same_length(rate=rates, time=times)
    if rates.min() > _SUSPECT_RATE and times.min() >= 1:
        check.warn(
            f"rate is {rates[0]:g} events per unit of time, so damage is certain. If that is the "
            f"mean time between events, the rate is 1 / {rates[0]:g}."
        )
    return shaped(-np.expm1(-rates * times), rate, time)


def damage_rates(
    events: ArrayLike, exposure: ArrayLike, *, confidence: float = 0.95
) -> pd.DataFrame:
    """Each group's events per unit of exposure (flight hours or flights), with exact limits.

    The columns are ``events``, ``exposure``, ``rate``, Garwood's ``lower`` and ``upper`` limits,
    and ``mean_time`` between events, infinite where there were none. A Series keeps its index.
    """
    count, time, index = _groups(events, exposure)
    lower, upper = _limits(count, confidence)
    return pd.DataFrame(
        {
            "events": count.astype(np.int64),
            "exposure": time,
            "rate": count / time,
            "lower": lower / time,
            "upper": upper / time,
            "mean_time": np.divide(time, count, out=np.full_like(time, np.inf), where=count > 0),
        },
        index=index,
    )


def pool_rates(
    events: ArrayLike,
    exposure: ArrayLike,
    *,
    confidence: float = 0.95,
    simulations: int = 9999,
    seed: int | None = None,
) -> PooledRate:
    """All events over all exposure, and whether the groups differ by more than chance.

    The test deals the same number of events out to the groups at random, in proportion to their
    exposure, so it holds for small counts too. Its p-value is at least 1 / (simulations + 1).
    """
    count, time, index = _groups(events, exposure)
    _warn_of_total(count, time, index)
    simulations = check.whole("simulations", simulations, 19)
    lower, upper = _limits(count.sum(), confidence)
    share = time / time.sum()
    dealt = np.random.default_rng(seed).multinomial(int(count.sum()), share, size=simulations)
    expected = max(count.sum(), 1) * share
    chi_square = ((np.vstack([count, dealt]) - count.sum() * share) ** 2 / expected).sum(axis=1)
    observed, by_chance = chi_square[0], chi_square[1:]
    return PooledRate(
        rate=float(count.sum() / time.sum()),
        lower=float(lower / time.sum()),
        upper=float(upper / time.sum()),
        statistic=float(observed),
        critical_value=float(np.quantile(by_chance, confidence)),
        # Equal statistics, common with small counts, must not be parted by round-off.
        pvalue=float(np.mean(chi_square >= observed * (1 - 1e-12))),
    )


def _groups(events: ArrayLike, exposure: ArrayLike) -> tuple[Floats, Floats, pd.Index]:
    count, time = check.counts("events", events), check.array("exposure", exposure)
    check.same_length(events=count, exposure=time)
    indexes = [values.index for values in (events, exposure) if isinstance(values, pd.Series)]
    if len(indexes) == 2 and not indexes[0].equals(indexes[1]):
        raise ValueError("events and exposure must list the same groups in the same order")
    index = indexes[0] if indexes else pd.RangeIndex(count.size)
    for label, value in zip(index, time, strict=True):
        if value <= 0:
            raise ValueError(f"exposure must be positive, but exposure[{label!r}] is {value:g}")
    if np.all((count > _SUSPECT_RATE * time) & (time == np.floor(time))):
        check.warn(
            f"events ({count.sum():,.0f}) far outnumber the exposure ({time.sum():,.0f}). "
            "Are they swapped? The order is (events, exposure)."
        )
    return count, time, index


def _limits(count: ArrayLike, confidence: float) -> tuple[Floats, Floats]:
    """Garwood's exact limits on the mean of a Poisson count."""
    if check.fraction("confidence", confidence) < 0.5:
        check.warn(f"confidence is only {confidence:g}. Did you mean {1 - confidence:g}?")
    risk, seen = (1 - confidence) / 2, np.asarray(count)
    return np.where(seen > 0, stats.gamma.ppf(risk, seen), 0), stats.gamma.isf(risk, seen + 1)


def _warn_of_total(count: Floats, time: Floats, index: pd.Index) -> None:
    """A table's row of totals would count everything twice, and narrow the limits."""
    total = (count > 0) & (2 * count == count.sum()) & np.isclose(2 * time, time.sum(), 1e-3, 0)
    if count.size > 2 and total.any():
        check.warn(
            f"group {index[total].tolist()[0]!r} equals the sum of the others. "
            "If it is a row of totals, leave it out."
        )
