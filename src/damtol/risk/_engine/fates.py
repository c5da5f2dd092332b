"""The top and bottom of Equation (4.6), for one kind of part.

With f for the density of age as the cracks stand on some flight, p for that flight's risk, and R
for the chance of having survived the ones before it, there are three integrals over age:

    failing = ∫ f R p,    failed = ∫ f (1 - R),    whole = ∫ f R.

Start at ``fates``, which calls ``_flight`` for each flight. That adds up the cells of the density,
``_cell`` adds up the pieces of one cell, and ``_simpson`` does the integrals over one short piece.

Nearly all of the risk comes from a few cells, so each of these is handed ``spare``: the absolute
error that it may make in each integral. On the way down it is built up as

    spare = slack * (others + what this kind has added up so far),

where ``slack`` is a sixth of the tolerance, and ``others`` is the fleet's total as far as it is
known, on this kind's scale. ``spare`` only decides how finely to cut and what to skip, so a first
reading may pass over it. ``hazard`` is always the whole table that ``accumulate`` made.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from damtol._checks import Floats
from damtol.risk._engine.cells import Cell, area, find, helper, kernel
from damtol.risk._engine.exposure import (
    CERTAIN,
    SLIGHT,
    chance_of_failing,
    exposure_of,
    hazard_at,
    narrowest,
    running_sum,
)


class Fates(NamedTuple):
    """One number for each of the three integrals: its value, or a bound, or an allowed error."""

    failing: float
    failed: float
    whole: float


FAILING, FAILED, WHOLE = range(3)  # their places along the last axis of an array


class _Flight(NamedTuple):
    shift: float  # how much the cracks have aged since their density was tabulated
    survived: float  # the flights that R covers: all but this one, or none if no part is removed
    tolerance: float
    slack: float  # the share of each total that is added to ``spare``


class _Piece(NamedTuple):
    """A stretch of age over which both the density and the hazard are exponential."""

    lo: float
    width: float
    left: float  # ln f at lo
    slope: float  # of ln f
    then: int  # near the row of the hazard at which these cracks began the interval
    now: int  # exactly the row in which the piece lies


@helper
def _simpson(hazard: Any, piece: _Piece, flight: _Flight, spare: Fates) -> tuple[Fates, bool]:
    """The fates of any piece by Simpson's rule, and whether it is straight enough to trust."""
    lo, width, left, slope, then, now = piece
    total = bend = Fates(0.0, 0.0, 0.0)
    least_exposure, most_exposure, most_whole = np.inf, 0.0, 0.0
    for point in range(3):
        into = width * (1e-6 + point * (0.5 - 1e-6))  # a jump may sit on the very edge
        parts = width * math.exp(left + slope * into)  # f times the width
        # R covers the flights before this one, so they end at an age that is 1 less.
        exposure = exposure_of(hazard, lo + into - 1, flight.survived, then, now, flight.tolerance)
        gone, kept = _gone_and_kept(exposure)  # 1 - R, and R
        p = chance_of_failing(hazard_at(hazard[now], lo + into))
        here = Fates(parts * kept * p, parts * gone, parts * kept)
        total = _plus(total, here, 4 / 6 if point == 1 else 1 / 6)
        bend = _plus(bend, here, -2.0 if point == 1 else 1.0)  # 0 for a straight line
        least_exposure, most_exposure = min(least_exposure, exposure), max(most_exposure, exposure)
        most_whole = max(most_whole, here.whole)
    straight = _within(bend, _plus(spare, total, 10 * flight.tolerance))
    # Where survival falls away, the failures may all lie between the points.
    steep = most_exposure - least_exposure > 2
    could_matter = most_whole * min(hazard[now].peak, 1.0) > spare.failing
    return total, straight and not (steep and could_matter)


@helper
def _cell(hazard: Any, cell: Cell, flight: _Flight, then: int, now: int, spare: Fates) -> Fates:
    """Integrate down one cell of the density, in pieces that are halved until they are trusted."""
    first, last = cell.lo + flight.shift, cell.hi + flight.shift
    slope = (cell.right - cell.left) / (last - first)
    total, hi, step = Fates(0.0, 0.0, 0.0), last, last - first
    while hi > first:
        while now > 0 and hazard[now].lo >= hi:
            now -= 1
        lo = max(first, hi - step, hazard[now].lo if now else first)
        then = find(hazard, lo - flight.shift, then)
        piece = _Piece(lo, hi - lo, cell.left + slope * (lo - first), slope, then, now)
        part, trusted = Fates(0.0, 0.0, 0.0), False
        if _is_gentle(hazard[now], piece, flight.tolerance):
            part, trusted = _midpoint(hazard, piece, flight)
        if not trusted:
            allowed = _plus(spare, total, flight.slack)
            part, trusted = _simpson(hazard, piece, flight, allowed)
        if trusted or piece.width <= narrowest(first, last):
            total, hi, step = _plus(total, part, 1.0), lo, 1.5 * step
        else:
            step = piece.width / 2
    return total


@helper
def _flight(
    density: Any, mass: Floats, up_to: Floats, hazard: Any, flight: _Flight, spare: Fates
) -> Fates:
    """``_cell``, summed over the density. ``mass`` is each cell's, and ``up_to`` its running sum.

    The oldest cracks matter most, so they go first and make ``spare`` large for the rest.
    """
    total = Fates(0.0, 0.0, 0.0)
    then = now = len(hazard) - 1
    for k in range(len(density) - 1, -1, -1):
        cell = density[k]
        then, now = find(hazard, cell.hi, then), find(hazard, cell.hi + flight.shift, now)
        if _all_safe(hazard[now], up_to[k], flight, spare):  # this cell and all the younger ones
            total = _plus(total, Fates(0.0, 0.0, 1.0), up_to[k])
            break
        at_most = _of_survivors(hazard, cell, mass[k], flight, then, now)
        if _within(at_most, spare):  # too few are left to matter: spend some spare, and skip them
            part, spare = Fates(0.0, mass[k] - at_most.whole, 0.0), _plus(spare, at_most, -1.0)
        else:
            part = _cell(hazard, cell, flight, then, now, spare)
        total, spare = _plus(total, part, 1.0), _plus(spare, part, flight.slack)
    return total


@kernel
def fates(
    density: Any, hazard: Any, elapsed: Floats, remove: bool, others: Floats, tolerance: float
) -> Floats:
    """The fates of the flight that ends after each of ``elapsed``, one to a row.

    ``others``, in the same layout, has the totals that these will be added to. No effort is spent
    on what is negligible beside them; zeros would give the same answer, more slowly.
    """
    mass, up_to = np.empty(len(density)), np.empty(len(density))
    for k in range(len(density)):
        mass[k] = area(density[k].hi - density[k].lo, density[k].left, density[k].right)
        up_to[k] = mass[k] + (up_to[k - 1] if k else 0.0)
    result = np.empty((len(elapsed), 3))
    total = Fates(0.0, 0.0, 0.0)
    for row, shift in enumerate(elapsed):
        if row == 0 or shift != elapsed[row - 1]:
            # The slack is spent in several places, so it is kept well under the tolerance.
            flight = _Flight(
                shift, max(shift - 1, 0.0) if remove else 0.0, tolerance, tolerance / 6
            )
            rest = Fates(others[row, FAILING], others[row, FAILED], others[row, WHOLE])
            # For speed, assume at least a tenth of the last row. If wrong, redo it assuming none.
            for assumed in _times(total, 0.1), Fates(0.0, 0.0, 0.0):
                spare = _times(_plus(rest, assumed, 1.0), flight.slack)
                total = _flight(density, mass, up_to, hazard, flight, spare)
                if _within(assumed, _plus(total, rest, 1.0)):
                    break
        result[row, FAILING], result[row, FAILED], result[row, WHOLE] = total
    return result


# For speed.


@helper
def _is_gentle(of_hazard: Cell, piece: _Piece, tolerance: float) -> bool:
    """Whether ln(f p) changes little (by 1, at a tolerance of 1 / 400), and few parts fail."""
    change = (abs(piece.slope) + abs(of_hazard.slope)) * piece.width
    return change**2 < 400 * tolerance and of_hazard.peak * max(piece.width, 2) < 25 * tolerance


@helper
def _midpoint(hazard: Any, piece: _Piece, flight: _Flight) -> tuple[Fates, bool]:
    """For speed, the fates of a gentle piece from one point, and whether to trust them.

    Any smooth g has the integral w (g + g'' w**2 / 24) over a width w, taken at the middle. Let a
    be the slope of ln f, b that of ln p, and c that of the exposure, whose own slope is about b c:

        (f R p)'' = f R p ((a + b - c)**2 - b c)
        (f R)''   = f R a**2 - f bend,    where bend = R c (2 a + b - c)
        (f (1 - R))'' = f (1 - R) a**2 + f bend
    """
    lo, width, left, a, then, now = piece
    survived, tolerance = flight.survived, flight.tolerance
    age, b, weight = lo + width / 2, hazard[now].slope, width**2 / 24
    parts = width * math.exp(left + a * width / 2)
    h = hazard_at(hazard[now], age)
    exposure = exposure_of(hazard, age - 1, survived, then, now, tolerance)
    gone, kept = _gone_and_kept(exposure)
    # An older crack has met this flight's hazard, and has been spared the first one's.
    c = h if survived > 0 else 0.0
    first = hazard[find(hazard, age - survived, then)]
    if survived > 0 and first.peak > SLIGHT * h:
        c -= hazard_at(first, age - survived)
    bend = kept * c * (2 * a + b - c)
    result = Fates(
        parts * kept * chance_of_failing(h) * (1 + weight * ((a + b - c) ** 2 - b * c)),
        parts * max(gone + weight * (gone * a**2 + bend), 0.0),
        parts * (kept + weight * (kept * a**2 - bend)),
    )
    # If the parts have flown through a sudden change of hazard, the exposure is not smooth.
    # ``error`` sums such jumps, so its difference is the size of those that these parts have met.
    # They differ by up to ``width`` flights in when they met them, which scales the effect.
    roughness = (hazard[now].error - hazard[then].error) * max(width, 1.0)
    return result, survived == 0 or roughness <= 10 * tolerance * exposure + 1e-40


@helper
def _worst(of_hazard: Cell, flight: _Flight) -> tuple[float, float]:
    """Bounds on p and on 1 - R, for any crack that has got no further than this cell."""
    p = min(of_hazard.peak, 1.0)
    return p, min(p * flight.survived, 1.0)


@helper
def _all_safe(of_hazard: Cell, parts: float, flight: _Flight, spare: Fates) -> bool:
    """Whether so many ``parts``, none past this cell, can all be counted as whole."""
    p, gone = _worst(of_hazard, flight)
    return _within(_times(Fates(p, gone, gone), parts), spare)


@helper
def _of_survivors(
    hazard: Any, cell: Cell, parts: float, flight: _Flight, then: int, now: int
) -> Fates:
    """About the most that a cell's ``parts`` can add to the fates, bar those surely failed."""
    p, gone = _worst(hazard[now], flight)
    if p > 0.01 and flight.survived > 0:
        parts *= _most_survival(hazard, cell, flight.shift, then, now)
    return _times(Fates(p, gone, 1.0), parts)


@helper
def _most_survival(hazard: Any, cell: Cell, shift: float, then: int, now: int) -> float:
    """A generous estimate of the largest R in a cell, from the ages that all its cracks have flown.

    S samples those ages a flight apart, but each crack samples them at its own offset. The factor
    of 10 is a margin for that, and not a proved bound.
    """
    first, last = cell.hi, cell.lo + shift - 1
    start, end = hazard[find(hazard, first, then)], hazard[find(hazard, last, now)]
    if end.left >= math.log(CERTAIN) and end.slope == 0 and last - max(first, end.lo) > 2:
        return 0.0  # whole flights past the critical age
    if end.lo <= start.lo:
        return 1.0
    shared = running_sum(end, last) - running_sum(start, first) - (end.error - start.error)
    return min(10 * math.exp(-shared), 1.0)


# Arithmetic.


@helper
def _gone_and_kept(exposure: float) -> tuple[float, float]:
    """1 - R and R, so that neither is lost to rounding when it is tiny."""
    gone = chance_of_failing(exposure)
    return gone, 1 - gone if gone < 0.5 else math.exp(-exposure)


@helper
def _times(a: Fates, factor: float) -> Fates:
    return Fates(factor * a.failing, factor * a.failed, factor * a.whole)


@helper
def _plus(a: Fates, b: Fates, weight: float) -> Fates:
    """a + weight * b."""
    return Fates(
        a.failing + weight * b.failing, a.failed + weight * b.failed, a.whole + weight * b.whole
    )


@helper
def _within(a: Fates, limit: Fates) -> bool:
    return (
        abs(a.failing) <= limit.failing
        and abs(a.failed) <= limit.failed
        and abs(a.whole) <= limit.whole
    )
