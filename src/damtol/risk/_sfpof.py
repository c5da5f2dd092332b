"""The single-flight probability of failure: its arguments and results. ``_engine`` computes it."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from damtol import _checks as check
from damtol._checks import Floats
from damtol.risk._engine import interpolation
from damtol.risk._engine.analysis import Analysis, Question
from damtol.risk._engine.averages import Estimate
from damtol.risk._location import Inspection, Location, checked

DEFINITIONS = "freudenthal", "lincoln"


class AccuracyWarning(UserWarning):
    """The estimated error of a result is larger than was asked for."""


@dataclass(frozen=True, eq=False)
class RiskResult:
    """What ``sfpof`` returns. Arrays follow the order in which times and inspections were given.

    ``sfpof`` is the probability of failure on the flight that ends at each of ``times``, and
    ``error`` its estimated absolute numerical error. ``cumulative`` is the probability of having
    failed by the end of that flight; it counts each part once, so it is the same under both
    definitions. ``found`` is the fraction of the parts inspected that each inspection repairs.
    ``converged`` is false if an error estimate missed the tolerance.
    """

    definition: str
    times: Floats
    sfpof: Floats
    error: Floats
    cumulative: Floats
    inspection_times: Floats
    found: Floats
    converged: bool

    def to_frame(self) -> pd.DataFrame:
        """A table with the columns time, sfpof, error and cumulative."""
        columns = {name: getattr(self, name) for name in ("sfpof", "error", "cumulative")}
        return pd.DataFrame({"time": self.times, **columns})


def sfpof(
    location: Location,
    times: ArrayLike,
    *,
    definition: str = "freudenthal",
    inspections: Iterable[Inspection] = (),
    rtol: float = 0.01,
) -> RiskResult:
    """The single-flight probability of failure at each of ``times``, in any order.

    ``definition="freudenthal"`` is the probability of failing on a flight, given survival of all
    earlier ones. ``"lincoln"`` is the probability that the flight's peak stress exceeds the
    strength, with no part ever removed; a crack past the critical size counts as 1.

    An inspection at time t follows flight t, so the risk at t is the one before it. Inspections
    at the same time happen in the order given. After one that states its outcome, results are
    conditional on it, and ``cumulative`` starts again from 0.

    Results of 1e-16 and above (1e-12 for ``found``) are refined to the relative error ``rtol``.
    Where the error estimate stays larger, an ``AccuracyWarning`` says so.
    """
    inspections = checked(location, inspections)
    result, doubt = analyse(location, times, inspections, definition, rtol)
    if doubt:
        warnings.warn(doubt, AccuracyWarning, stacklevel=2)
    return result


def analyse(
    subject: Location | Analysis,
    times: ArrayLike,
    inspections: Sequence[Inspection],
    definition: str = "freudenthal",
    rtol: float = 0.01,
) -> tuple[RiskResult, str]:
    """``sfpof``, returning what it would warn of.

    ``planning`` asks often about one location, so it passes an ``Analysis``, with its own ``rtol``.
    """
    times = check.non_negative_array("times", times)
    check.one_of("definition", definition, DEFINITIONS)
    if not 1e-5 <= check.finite("rtol", rtol) <= 0.1:
        raise ValueError(f"rtol must lie between 1e-05 and 0.1, not {rtol}")
    inspection_times = np.array([inspection.time for inspection in inspections], dtype=float)
    order = np.argsort(inspection_times, kind="stable")
    ordered = [inspections[i] for i in order]
    horizon = np.append(times, inspection_times).max()
    analysis = subject if isinstance(subject, Analysis) else Analysis(subject, horizon, rtol)
    if definition == "freudenthal":
        results = _ask(analysis, times, ordered, ["sfpof", "cumulative", "found"], remove=True)
    else:
        results = _ask(analysis, times, ordered, ["sfpof", "found"], remove=False)
        results |= _ask(analysis, times, ordered, ["cumulative"], remove=True)
    doubt = _doubt(analysis.rtol, results, times, inspection_times[order])
    result = RiskResult(
        definition=definition,
        times=times,
        sfpof=results["sfpof"].value,
        error=results["sfpof"].error,
        cumulative=results["cumulative"].value,
        inspection_times=inspection_times,
        found=results["found"].value[np.argsort(order)],
        converged=not doubt,
    )
    return result, doubt


def _ask(
    analysis: Analysis,
    times: Floats,
    inspections: Sequence[Inspection],
    wanted: Sequence[str],
    remove: bool,
) -> dict[str, Estimate]:
    """The engine's estimates, for times in any order and any number."""
    flights, order = np.unique(times, return_inverse=True)
    question = Question(flights, inspections, remove, wanted)
    if flights.size > interpolation.MANY:
        results = interpolation.interpolated(analysis, question)
    else:
        results = analysis.run(question).estimates
    for name in set(wanted) - {"found"}:
        each = results[name]
        results[name] = replace(each, value=each.value[order], error=each.error[order])
    return results


def _doubt(
    rtol: float, results: dict[str, Estimate], times: Floats, inspection_times: Floats
) -> str:
    """The text of a warning, if any error is over the tolerance."""
    for name, estimate in results.items():
        missed = np.flatnonzero(~(estimate.error <= estimate.allowed(rtol)))
        if missed.size:
            at = inspection_times if name == "found" else times
            i = missed[np.argmin(at[missed])]
            cause = ""
            if name != "found" and results["cumulative"].value[i] > 1 - 1e-9:
                cause = ". Almost no part survives that long"
            elif estimate.leak > estimate.error[i] / 10:
                cause = f". A probability of {estimate.leak:.1g} could not be accounted for"
            return (
                f"{name} misses the tolerance of {rtol:g} at {missed.size} of {at.size} "
                f"times, first at time {at[i]:g}: {estimate.value[i]:.3g} "
                f"+/- {estimate.error[i]:.1g}{cause}"
            )
    return ""


def per_flight(per_hour: ArrayLike, hours_per_flight: float) -> Floats:
    """Turn a probability per flight hour into one per flight: 1 - (1 - p)**hours_per_flight."""
    return _compound("per_hour", per_hour, check.positive("hours_per_flight", hours_per_flight))


def per_hour(per_flight: ArrayLike, hours_per_flight: float) -> Floats:
    """Turn a probability per flight into one per flight hour; the inverse of ``per_flight``."""
    hours = check.positive("hours_per_flight", hours_per_flight)
    return _compound("per_flight", per_flight, 1 / hours)


def _compound(name: str, probability: ArrayLike, periods: float) -> Floats:
    p = check.floats(name, probability)
    check.require(name, p, (p >= 0) & (p <= 1), "lie between 0 and 1")
    with np.errstate(divide="ignore"):
        return -np.expm1(periods * np.log1p(-p))
