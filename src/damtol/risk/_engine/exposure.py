"""Equation (4.5), the chance of surviving a run of flights, for one kind of part.

Here and in ``fates``, ages are divided by the kind's growth rate, so that a flight adds 1 to each.
With h for the hazard, a part that has flown n flights and is now of age x has survived with

    R = exp(-exposure),    exposure = h(x) + h(x - 1) + ... + h(x - n + 1) = S(x) - S(x - n),

where S(x) = h(x) + h(x - 1) + ... is a running sum over all earlier flights. So once S is known,
any number of flights costs one subtraction.
"""

import math
from typing import Any

import numpy as np

from damtol.risk._engine.cells import (
    CELL,
    NOTHING,
    Cell,
    Table,
    area,
    exprel,
    find,
    helper,
    kernel,
    pack,
)

HAZARD = np.dtype(
    [
        *CELL.descr,
        ("slope", float),  # of ln h
        ("sum", float),  # S at lo
        ("gain", float),  # the slope of S at lo
        ("error", float),  # a bound on the error in S
        ("peak", float),  # the largest hazard in this cell or an earlier one
    ]
)
# Where p is 1 the hazard is infinite. It is capped, so such a flight leaves 2e-22 of the parts,
# about the least that the engine resolves. Any more exposure, and they are dropped from a density.
CERTAIN = 50.0
_UNRESOLVED = CERTAIN + 1
DEAD = 90.0  # here R is 1e-39, below anything in a table, so a sum of hazards may stop
SLIGHT = 1e-7  # a term this much smaller than another is not worth its exponential


@kernel
def accumulate(hazards: Any, rate: float, critical: float, oldest: float) -> Table:
    """The hazards of a crack that ages ``rate`` per flight, with their running sum S.

    If ln h had one slope s at all ages, S would be a geometric series:

        S = h / (1 - exp(-s)) = h / s + share * h,    share = 1 / (1 - exp(-s)) - 1 / s.

    That is the integral of h, plus a share (about half) of the last term. So for any h we take

        S(x) = (the integral of h up to x) + share * h(x),

    with the share of the cell that x is in. This is exact but for the jumps in share * h from cell
    to cell, summed in ``error``. Within a cell its slope is h + share * s * h, or h * ``ratio``.
    """
    cells = [(c.lo / rate, c.hi / rate, c.left, c.right) for c in hazards]
    # Past the critical age failure is certain. A crack less than one flight past it was still
    # whole when this flight began; an older one had already failed. So R falls to 0 at end + 1,
    # and a cell edge there keeps the integrals from straddling that fall.
    end, certain = critical / rate, math.log(CERTAIN)
    cells.append((end, end + 1, certain, certain))
    cells.append((end + 1, oldest / rate, certain, certain))
    result = np.empty(len(cells), HAZARD)
    integral = error = carried = peak = 0.0
    for i in range(len(cells)):
        cell: Cell = result[i]
        cell.lo, cell.hi, cell.left, cell.right = cells[i]
        cell.slope = (cell.right - cell.left) / (cell.hi - cell.lo)
        first, last = math.exp(cell.left), math.exp(cell.right)
        ratio = 1 / exprel(min(-cell.slope, 700.0))  # s / (1 - exp(-s)), kept from overflow
        share = (ratio - 1) / cell.slope if abs(cell.slope) > 1e-6 else 0.5
        error += abs(share * first - carried)
        peak = max(peak, first, last)
        cell.sum, cell.gain = integral + share * first, first * ratio
        cell.error, cell.peak = error, peak
        integral += area(cell.hi - cell.lo, cell.left, cell.right)
        carried = share * last
    return result


@helper
def hazard_at(cell: Cell, age: float) -> float:
    return math.exp(cell.left + cell.slope * (age - cell.lo))


@helper
def running_sum(cell: Cell, age: float) -> float:
    """S at ``age``: its value at the cell's start, plus the integral of its exponential slope."""
    into = age - cell.lo
    return cell.sum + cell.gain * into * exprel(cell.slope * into)


@helper
def chance_of_failing(exposure: float) -> float:
    """1 - exp(-exposure)."""
    return exposure * exprel(-exposure)


@helper
def exposure_of(
    hazard: Any, age: float, flights: float, then: int, now: int, tolerance: float
) -> float:
    """The exposure of the ``flights`` that end at ``age``.

    ``then`` and ``now`` are rows of ``hazard``: the cell that the crack was in when these flights
    began, and its cell now. They need only be near, as ``find`` walks from them to the right ones.

    The loop takes flights off the end. Throughout, the answer is ``total`` plus the exposure of
    the ``flights`` that remain, which end at ``age``.
    """
    first = age - flights
    then = find(hazard, first, then)
    total = 0.0
    while flights > 0 and total < DEAD:
        now = find(hazard, age, now)
        cell, count = hazard[now], flights
        if now > then:
            # The usual way out: S(age) - S(first), if S is exact enough between them.
            rest = running_sum(cell, age)
            if hazard[then + 1].sum > SLIGHT * rest:  # for speed, as S(first) is often negligible
                rest -= running_sum(hazard[then], first)
            error = cell.error - hazard[then].error
            if error <= tolerance * min(1.0, total + rest) or rest - error > DEAD:
                total += max(rest, 0.0)
                break
            count = min(flights, math.floor(age - cell.lo) + 1.0)
        # Otherwise sum the flights in the last cell, a geometric series, and try again without.
        largest = hazard_at(cell, age if cell.slope > 0 else age - max(count - 1, 0.0))
        total += largest * count * exprel(-abs(cell.slope) * count) / exprel(-abs(cell.slope))
        age -= count
        flights -= count
    return total


@kernel
def survivors(density: Any, hazard: Any, flights: float, remove: bool, tolerance: float) -> Table:
    """The density after ``flights`` more flights: shifted, and times R if failures are removed.

    Each cell is crossed in steps, which are halved until the exposure is straight across them.
    """
    cells = []
    then = now = 0
    for cell in density:
        first, last = cell.lo + flights, cell.hi + flights
        slope = (cell.right - cell.left) / (last - first)
        lo, step = first, last - first
        while lo < last:
            then, now = find(hazard, lo - flights, then), find(hazard, lo, now)
            hi = min(last, lo + step)
            if remove and now + 1 < len(hazard):
                hi = min(hi, hazard[now + 1].lo)
            at_lo = at_hi = 0.0  # the exposure
            if remove and hazard[now].peak * flights > 1e-3 * tolerance:
                nudge = 1e-6 * (hi - lo)  # a jump may sit on the very edge
                at_lo = exposure_of(hazard, lo + nudge, flights, then, now, tolerance)
                at_hi = exposure_of(hazard, hi - nudge, flights, then, now, tolerance)
                middle = exposure_of(hazard, (lo + hi) / 2, flights, then, now, tolerance)
                bend = middle - (at_lo + at_hi) / 2
                bent = abs(bend) > tolerance * (1 + min(at_lo, at_hi) / 2)
                if min(at_lo, at_hi, middle) > _UNRESOLVED:
                    at_lo = at_hi = np.inf
                elif bent and hi - lo > narrowest(first, last):
                    step = (hi - lo) / 2
                    continue
                elif abs(bend) < 1:  # on average, a parabola is 2/3 of its bend above its chord
                    at_lo, at_hi = at_lo + bend * 2 / 3, at_hi + bend * 2 / 3
            left = cell.left + slope * (lo - first) - at_lo
            right = cell.left + slope * (hi - first) - at_hi
            if max(left, right) > NOTHING:
                cells.append((lo, hi, left, right))
            lo, step = hi, 1.5 * step
    return pack(cells)


@helper
def narrowest(first: float, last: float) -> float:
    """The piece of a cell that is not worth halving: a thousandth of the cell or of a flight."""
    return max(1e-3 * min(1.0, last - first), 1e-14 * max(abs(first), abs(last)))
