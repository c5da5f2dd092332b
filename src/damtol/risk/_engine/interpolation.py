"""For speed, the risk on thousands of flights from a sample of them.

The logarithm of the risk follows a parabola across each gap between samples. A gap is split where
neighbouring parabolas disagree, or where a brief peak could hide in it.
"""

import numpy as np

from damtol._checks import Floats, Ints
from damtol.risk._engine.analysis import Analysis, Question
from damtol.risk._engine.averages import Estimate
from damtol.risk._engine.cells import Table, values_at
from damtol.risk._growth import GrowthCurve

MANY = 1000  # up to this many times, it is as quick to compute each
_FIRST_SAMPLES = 200
_ZERO = 1e-300  # stands for 0 in a logarithm


def interpolated(analysis: Analysis, question: Question) -> dict[str, Estimate]:
    """The estimates that ``analysis.run`` would give."""
    flights = question.times
    starts = np.array([0, *(inspection.time for inspection in question.inspections)])
    interval = np.searchsorted(starts, flights)
    names = [name for name in question.wanted if name != "found"]
    values, errors = np.zeros((2, len(names), flights.size))  # a row for each name
    known = np.zeros(flights.size, dtype=bool)

    # The risk jumps at an inspection, so take the flights on both sides of it.
    stride = np.ptp(flights) / _FIRST_SAMPLES
    new = _every(flights, stride) | _at_changes(interval)
    results, densities = analysis.run(question._replace(times=flights[new]))
    since_inspection = flights - starts[np.maximum(interval - 1, 0)]
    safe_stride = _safe_stride(analysis, densities, stride, since_inspection)
    while True:
        for row, name in enumerate(names):
            values[row, new], errors[row, new] = results[name].value, results[name].error
        known |= new
        at = np.flatnonzero(known)
        curvature, misfit = _parabolas(flights[at], values[:, at], interval[at])
        parts = _parts_needed(misfit, values[:, at], errors[:, at], analysis.rtol)
        parts = np.maximum(parts, np.diff(flights[at]) / (2 * safe_stride[at[1:]]))
        new = np.zeros_like(known)
        for gap in np.flatnonzero((parts > 1) & (np.diff(at) > 1)):
            count = int(min(parts[gap], at[gap + 1] - at[gap])) + 2
            new[np.linspace(at[gap], at[gap + 1], count).astype(int)] = True
        new &= ~known
        if not new.any():
            break
        results |= analysis.run(question._replace(times=flights[new], wanted=names)).estimates

    gaps = np.searchsorted(at, np.flatnonzero(~known)) - 1
    between = flights[~known]
    sag = (between - flights[at[gaps]]) * (between - flights[at[gaps + 1]])
    for row, name in enumerate(names):
        value, error = values[row], errors[row]
        for column in value, error:
            chord = np.interp(between, flights[at], np.log(np.maximum(column[at], _ZERO)))
            curve = np.minimum(np.exp(chord + curvature[row, gaps] * sag), 1)
            column[~known] = np.where(chord > np.log(2 * _ZERO), curve, 0)
        error[~known] += misfit[row, gaps] / 2 * np.maximum(value[~known], 1e-16)
        results[name] = Estimate(value, error, leak=results[name].leak)
    return results


def _parts_needed(misfit: Floats, values: Floats, errors: Floats, rtol: float) -> Floats:
    """How many parts to cut each gap into, or 0 to leave it."""
    # A gap may have what the samples at its ends have left of rtol, up to a quarter.
    room = rtol - errors / np.maximum(values, 1e-16)
    room = np.minimum(room[:, :-1], room[:, 1:])
    allowed = np.where(room > 0, np.minimum(room, rtol / 4), rtol / 4)
    # The misfit falls as the cube of the gap. Cut a fifth finer, but into at most 8 at a time.
    needed = np.cbrt((misfit / allowed).max(axis=0))
    return np.where(needed > 1, np.minimum(1.2 * needed, 8), 0)


def _every(flights: Floats, stride: float) -> np.ndarray:
    return np.diff(np.floor(flights / max(stride, 1e-9)), prepend=-1) > 0


def _at_changes(interval: Ints) -> np.ndarray:
    return (np.diff(interval, prepend=-1) != 0) | (np.diff(interval, append=-1) != 0)


def _parabolas(flights: Floats, values: Floats, interval: Ints) -> tuple[Floats, Floats]:
    """For each gap, the curvature of the logarithm, and the relative error that it may leave."""

    def padded(columns: Floats) -> Floats:
        return np.pad(columns, [(0, 0), (1, 1)], constant_values=np.nan)

    # Each array has a row for each result, and a column for each gap. NaN marks an inspection.
    widths = np.diff(flights)
    slopes = np.diff(np.log(np.maximum(values, 1e-19))) / widths
    slopes[:, np.diff(interval) != 0] = np.nan
    # A gap has a parabola through its ends and the sample on its left, and one with its right.
    at_samples = np.diff(padded(slopes)) / (np.append(widths, 1) + np.append(1, widths))
    left, right = at_samples[:, :-1], at_samples[:, 1:]
    curvature = np.nan_to_num((np.fmax(left, right) + np.fmin(left, right)) / 2)
    # Their disagreement is the error. Take the worst of three gaps, as two may agree by chance.
    change = padded(np.abs(right - left))
    change = np.fmax(np.fmax(change[:, :-2], change[:, 2:]), change[:, 1:-1])
    misfit = np.nan_to_num(change * widths**2 / 2, nan=1.0)
    size = np.minimum(np.maximum(values[:, :-1], values[:, 1:]) / 1e-16, 1)
    return curvature * (misfit < 0.1), misfit * size


def _safe_stride(
    analysis: Analysis, densities: list[Table], stride: float, since: Floats
) -> Floats:
    """For each flight, a gap that no peak of risk can hide in.

    A brief peak needs a crowd of cracks of nearly one age, which scatter in growth spreads out.
    """
    fastest = float(analysis.location._growth_scatter.isf(1e-7))
    width = stride * fastest
    growth = analysis.location.growth
    for density in densities:
        while width > 0.25 * fastest and _has_bump(density, width, growth):
            width /= 2
    return np.maximum(width / fastest, analysis.spread * since)


def _has_bump(density: Table, width: float, growth: GrowthCurve) -> bool:
    """Whether the density anywhere stands above its trend from both sides, ``width`` away."""
    lo, hi, left, right = density["lo"], density["hi"], density["left"], density["right"]
    # Leave out the cracks that are gone at once, that never grow, or that are too rare to count.
    counts = (lo < growth.critical_time - 1e-3) & (growth.size_at(lo) >= 1e-11 * growth.sizes[0])
    counts &= np.maximum(left, right) + np.log(hi - lo) > np.log(1e-20)
    ages = (lo + hi)[counts] / 2 + width * np.arange(-2, 3)[:, None]
    logs = np.log(np.maximum(values_at(density, ages), 1e-22))
    far_left, near_left, here, near_right, far_right = logs
    trends = 2 * near_left - far_left, 2 * near_right - far_right
    return bool((here > np.maximum(*trends) + 0.03).any())
