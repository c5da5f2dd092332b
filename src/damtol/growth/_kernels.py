"""Growth rates and their integration. Kernels that call each other share a file."""

import math
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from damtol._checks import Floats
from damtol._compile import kernel

WALKER, NASGRO, TABLE = range(3)
GROWING, FRACTURE, YIELD, LAST_SIZE, PAST_RATES, ARRESTED = range(6)

_STALE = 1e-4  # growth, as a fraction of the size, after which K is looked up again
_LONGEST_LEAP = 0.15  # in the logarithm of size
_LEAP_ERROR = 1e-3  # between a leap's forecast and its correction, as a fraction of the leap
_NEGLIGIBLE = 1e-7  # a leap this short is not divided further
_MOST_CYCLES = 1e15


class Law(NamedTuple):
    """A growth law as numbers. A table has ln(1 - R) in ``constants``, then gamma."""

    kind: int
    constants: Floats
    table: Floats = np.empty((1, 1))  # ln rate, then a row of ln range for each R


class Part(NamedTuple):
    """K per unit stress and the net section, on a grid even in ln size and in ln aspect.

    Row 0 of each table is the through crack, and the other rows are the aspects.
    """

    k_surface: Floats
    k_depth: Floats
    section: Floats
    first_size: float
    last_size: float
    last_part_through: float
    first_aspect: float
    last_aspect: float
    thickness: float  # 0 for a crack that starts through
    toughness: float
    yield_stress: float


class Block(NamedTuple):
    """The cycles in order, and how each acts on those after it."""

    low: Floats
    high: Floats
    counts: Floats
    weight: Floats  # growth at unit K per stress; empty unless a power law acts unretarded
    zone_per_k2: float  # plastic zone over Kmax squared; 0 for no retardation
    shutoff: float
    threshold: float


@kernel(nogil=True, error_model="numpy")
def rate(kind: int, c: Floats, table: Floats, k_max: float, k_min: float, size: float) -> float:
    """Growth in one cycle; NaN past the end of a table."""
    if k_max <= 0 or k_min >= k_max:
        return 0.0
    ratio = k_min / k_max
    if kind == WALKER:
        return c[0] * math.exp(c[1] * (math.log(k_max) + c[2] * math.log(1 - max(ratio, 0.0))))

    if kind == NASGRO:
        coefficient, exponent, p, q, threshold, toughness = c[0], c[1], c[2], c[3], c[4], c[5]
        spread, intrinsic, a0, a1 = c[6] if ratio >= 0 else c[7], c[8], c[9], c[10]
        if k_max >= toughness:
            return math.inf
        ratio = max(ratio, -2.0)
        opening = a0 + a1 * ratio
        if ratio > 0:
            a3 = 2 * a0 + a1 - 1
            opening = max(ratio, opening + ratio * ratio * (1 - a0 - a1 - a3 + a3 * ratio))
        threshold *= ((1 - a0) * (1 - ratio) / (1 - opening)) ** (1 + spread * ratio)
        margin = 1 - threshold / math.sqrt(1 + intrinsic / size) / (k_max * (1 - ratio))
        if margin <= 0:
            return 0.0
        logs = exponent * math.log(k_max * (1 - opening)) + p * math.log(margin)
        return coefficient * math.exp(logs - q * math.log(1 - k_max / toughness))

    # Between two curves ln range is linear in ln(1 - R), as in Walker's law.
    curves = c.size - 1
    wanted = math.log(1 - max(ratio, 0.0))
    nearest = min(max(wanted, c[curves - 1]), c[0])
    x = math.log(k_max) + wanted + (1 - c[curves]) * (nearest - wanted)
    j = 0
    while j < curves - 2 and nearest < c[j + 1]:
        j += 1
    k = min(j + 1, curves - 1)
    share = (nearest - c[j]) / (c[k] - c[j]) if k > j else 0.0
    below = 0.0
    for i in range(table.shape[1]):
        above = table[j + 1, i] + share * (table[k + 1, i] - table[j + 1, i])
        if i == 0 and x < above - 1e-12:
            return 0.0
        if i > 0 and x <= above + 1e-12:
            along = (x - below) / (above - below) if above > below else 1.0
            return math.exp(table[0, i - 1] + along * (table[0, i] - table[0, i - 1]))
        below = above
    return math.nan


@kernel(nogil=True, error_model="numpy")
def look_up(part: Part, size: float, depth: float) -> tuple[float, float, float]:
    """K per unit stress at the surface and at the deepest point, and the net section."""
    rows, columns = part.section.shape
    x = (columns - 1) * math.log(size / part.first_size)
    x = min(max(x / math.log(part.last_size / part.first_size), 0.0), columns - 1.0)
    j = min(int(x), columns - 2)
    x -= j
    i, y, corners = 0, 0.0, 2
    if depth < part.thickness:
        y = (rows - 2) * math.log(depth / size / part.first_aspect)
        y = 1 + min(max(y / math.log(part.last_aspect / part.first_aspect), 0.0), rows - 2.0)
        i, corners = min(int(y), rows - 2), 4
        y -= i
    k_surface = k_depth = section = 0.0
    for corner in range(corners):
        up, right = corner >> 1, corner & 1
        share = (y if up else 1 - y) * (x if right else 1 - x)
        k_surface += share * part.k_surface[i + up, j + right]
        k_depth += share * part.k_depth[i + up, j + right]
        section += share * part.section[i + up, j + right]
    return k_surface, k_depth, section


@kernel(nogil=True, error_model="numpy")
def apply_block(
    block: Block, law: Law, part: Part, size: float, depth: float, trace: Floats, spacing: float
) -> tuple[int, int, float, float, int]:
    """Apply each cycle in turn, from a crack with no plastic zone.

    Returns the outcome, the cycles survived, the growth in size and in depth, and the number of
    rows put in ``trace``: (cycles, size, depth) whenever the size has grown by ``spacing``.
    """
    kind, constants, table = law
    low, high, count, weight, zone_per_k2, shutoff, threshold = block
    # Growth is summed apart from the size, in whose last digit it could be lost.
    grown = deepened = 0.0
    stale_size = stale_depth = -1.0
    zone_end = zone_end_below = 0.0
    k = k_below = power = power_below = breaking = yielding = 0.0
    rows, traced, part_through = 0, size, False
    for i in range(high.size):
        if grown > stale_size or deepened > stale_depth:
            a, b = size + grown, min(depth + deepened, part.thickness)
            stale_size, stale_depth = grown + _STALE * a, deepened + _STALE * b
            part_through = b < part.thickness
            # Half way to the next look-up, so that a stale K is as often high as low.
            ahead = 1 + _STALE / 2 if i else 1.0
            if part_through and b * ahead >= part.thickness:
                ahead = 1.0
            k, k_below, section = look_up(part, a * ahead, b * ahead)
            breaking, yielding = part.toughness / max(k, k_below), part.yield_stress * section
            # A crack that has run off the grid has broken the part if the first peak would.
            off_grid = a >= part.last_size and high[0] < breaking
            if off_grid or (part_through and part.last_part_through <= a < part.last_size):
                return LAST_SIZE, i, grown, deepened, rows
            if weight.size:
                power, power_below = k ** constants[1], k_below ** constants[1]
            if a > traced * (1 + spacing) and rows < len(trace):
                trace[rows, 0], trace[rows, 1], trace[rows, 2] = i, a, b
                rows, traced = rows + 1, a
        if high[i] >= min(breaking, yielding):
            return FRACTURE if breaking <= yielding else YIELD, i, grown, deepened, rows
        if weight.size:
            grown += weight[i] * power
            deepened += weight[i] * power_below
            continue
        if high[i] <= 0:
            continue
        for tip in range(1 + part_through):
            k_tip, at = (k_below, depth + deepened) if tip else (k, size + grown)
            k_max, shield = k_tip * high[i], 0.0
            if zone_per_k2:
                end = zone_end_below if tip else zone_end
                if at + zone_per_k2 * k_max * k_max < end:
                    shortfall = math.sqrt((end - at) / zone_per_k2) - k_max
                    shield = shortfall * max(1 - threshold / k_max, 0.0) / (shutoff - 1)
                elif tip:
                    zone_end_below = at + zone_per_k2 * k_max * k_max
                else:
                    zone_end = at + zone_per_k2 * k_max * k_max
            step = rate(kind, constants, table, k_max - shield, k_tip * low[i] - shield, at)
            if math.isnan(step):
                return PAST_RATES, i, grown, deepened, rows
            if tip:
                deepened += count[i] * step
            else:
                grown += count[i] * step
    return GROWING, high.size, grown, deepened, rows


@register_jitable(error_model="numpy")
def _leap(blocks: float, first: float, slope: float, bend: float, node: float) -> float:
    """The sum of first + slope j + bend j (j - node), over j from 0 to blocks - 1."""
    pairs = (blocks - 1) / 2
    return blocks * (first + slope * pairs + bend * pairs * ((2 * blocks - 1) / 3 - node))


@kernel(nogil=True, error_model="numpy")
def repeat_block(
    block: Block, law: Law, part: Part, size: float, depth: float, rows: Floats, spacing: float
) -> tuple[int, int]:
    """Repeat the block until the crack stops. Returns the outcome and the count of ``rows``.

    A block starts at its highest peak, whose plastic zone replaces any before it, so its growth
    depends on the crack alone, and smoothly. We therefore apply one block and leap over many.
    Each leap is forecast from a parabola through the last three blocks applied, then corrected
    with the block applied where it lands. A leap of one block is exact, and is what remains
    when growth is fast or the end is near. Each row is (blocks, size, depth).
    """
    cycles, trace = block.high.size, np.zeros((200, 3))
    # Index 0 is the size and 1 the depth. Gains, slopes and bends are of their logarithms.
    # They are rows of an array like ``trace``, since numba compiles each kind of allocation anew.
    crack, landing, gain, new_gain, slope, bend, forecast, corrected = np.zeros((8, 2))
    crack[0], crack[1] = size, depth
    done, leap, last_leap, used = 0.0, 0.0, 0.0, 0
    pending = 0  # rows traced inside the block just applied, kept only if no leap follows

    while used + pending + len(trace) + 2 < len(rows) and done * cycles < _MOST_CYCLES:
        for tip in range(2):
            forecast[tip] = _leap(leap, gain[tip], slope[tip], bend[tip], -last_leap)
            landing[tip] = crack[tip] * math.exp(forecast[tip])
        outcome, survived, grown, deepened, traced = apply_block(
            block, law, part, landing[0], landing[1], trace, spacing
        )
        new_gain[0] = math.log1p(grown / landing[0])
        new_gain[1] = math.log1p(deepened / landing[1]) if landing[1] < part.thickness else 0.0

        error, length = 0.0, leap * max(gain[0], gain[1])
        if leap > 1 and length > _NEGLIGIBLE:
            for tip in range(2):
                new_slope = (new_gain[tip] - gain[tip]) / leap
                new_bend = (new_slope - slope[tip]) / (leap + last_leap)
                corrected[tip] = max(_leap(leap, gain[tip], new_slope, new_bend, leap), 0.0)
                error = max(error, abs(corrected[tip] - forecast[tip]) / length / _LEAP_ERROR)
            if outcome != GROWING or not error <= 1:
                leap = np.floor(leap / 2)
                continue
            for tip in range(2):
                landing[tip] = crack[tip] * math.exp(corrected[tip])

        used += pending if leap == 1 else 0
        done += leap
        rows[used, 0], rows[used, 1], rows[used, 2] = done, landing[0], landing[1]
        used, pending = used + 1, traced
        for i in range(traced):
            rows[used + i, 0] = done + trace[i, 0] / cycles
            rows[used + i, 1], rows[used + i, 2] = trace[i, 1], trace[i, 2]
        if outcome != GROWING:
            used += pending
            rows[used, 0] = done + survived / cycles
            rows[used, 1], rows[used, 2] = landing[0] + grown, landing[1] + deepened
            return outcome, used + 1
        fastest = max(new_gain[0], new_gain[1])
        if fastest == 0:
            break

        for tip in range(2):
            new_slope = (new_gain[tip] - gain[tip]) / leap if leap else 0.0
            bend[tip] = (new_slope - slope[tip]) / (leap + last_leap) if last_leap else 0.0
            crack[tip], gain[tip], slope[tip] = landing[tip], new_gain[tip], new_slope
            if leap > 1 and length <= _NEGLIGIBLE:
                slope[tip] = bend[tip] = 0.0  # it may have crossed a jump in the rate
        last_leap = leap
        leap *= min(4.0, 0.85 / max(error, 1e-9) ** (1 / 3))
        leap = max(
            np.floor(min(max(leap, _NEGLIGIBLE / 2 / fastest), _LONGEST_LEAP / fastest)), 1.0
        )
    return ARRESTED, used
