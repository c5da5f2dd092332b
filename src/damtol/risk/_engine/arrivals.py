"""Cracks that reach the critical size, averaged exactly over a random growth rate.

At one rate, the arrivals on a flight are the density at a single age. So they inherit its every
jump and spike, and no short rule averages them well. But imagine parts that no load can break,
which fail only by arriving. For them the average over rate is one integral, ``_flux``. Following
the same parts with the rule shows how wrong the rule is, and that error is then taken off the
results for the real parts:

    correction = (exact - by the rule, for unbreakable parts) * (share of real parts that arrive).

Each rate's own arrivals are thus replaced by the average over all rates, so a corrected result
means nothing for one kind alone. In the total, the correction vanishes as the rule is refined.
"""

import math
from collections.abc import Sequence

import numpy as np

from damtol._checks import Floats
from damtol._random import Quantity
from damtol.risk._engine import cells
from damtol.risk._engine.cells import NO_HAZARD, Table, integral_between, table_of
from damtol.risk._engine.fates import FAILED, FAILING, WHOLE
from damtol.risk._engine.focus import Focus
from damtol.risk._engine.kinds import FASTEST, RAREST, Kinds
from damtol.risk._engine.population import Event, Population
from damtol.risk._engine.rules import Rule
from damtol.risk._engine.tables import Tables
from damtol.risk._engine.tabulate import Tabulator
from damtol.risk._growth import GrowthCurve
from damtol.risk._location import Inspection


def correction(
    tables: Tables,
    kinds: Kinds,
    times: Floats,
    inspections: Sequence[Inspection],
    remove: bool,
    spread: float,
) -> Floats | None:
    """What to add to the fates of each kind, if enough parts last until the critical size."""
    # Roughly the share of each toughness that lasts. Any guess leaves the correction valid.
    exposures = [cells.integral(table) for table in tables.hazards(kinds.toughness.values)]
    arriving = np.exp(-np.array(exposures) / tables.location._growth_scatter.median())
    if kinds.toughness.weights @ arriving < 0.1:
        return None
    no_hazard = table_of(tables.youngest, tables.critical, NO_HAZARD, NO_HAZARD)
    unbreakable = Focus(Kinds(Rule(np.ones(1), np.ones(1)), kinds.rates), None)
    history = Population(tables, [no_hazard], unbreakable, remove).follow(times, inspections)
    by_rule = history.results.fates
    failing, failed = _exact(tables, history.events, times, remove, spread)
    if not remove:  # a crack that has arrived fails on every flight
        failing, failed = failing + failed, np.zeros_like(failed)
    extra = np.empty_like(by_rule)
    extra[..., FAILING] = failing - by_rule[..., FAILING]
    extra[..., FAILED] = failed - by_rule[..., FAILED]
    extra[..., WHOLE] = -extra[..., FAILED]
    # Once most parts are gone, the survivors would be a small difference of large totals.
    extra *= ((times > 0) & (failed < 0.95))[:, None]
    return np.multiply.outer(arriving, extra).reshape(-1, times.size, 3)


def _exact(
    tables: Tables, events: Sequence[Event], times: Floats, remove: bool, spread: float
) -> tuple[Floats, Floats]:
    """The chances that an unbreakable part arrives on the flight to each time, and before it.

    The first is the flux over that one flight. The second is the flux since the last event, plus
    ``arrived``, the parts that arrived before that event and still count. If parts are removed,
    that is all of them since any stated outcome. If not, it is those that no inspection has found.
    """
    scatter = tables.location._growth_scatter
    pace = _pace(scatter, tables.tolerance)
    events = [
        event._replace(miss=_to_go(event.miss, tables), density=_to_go(event.density, tables))
        for event in events
    ]
    ends = [*(event.time for event in events[1:]), times.max()]
    failing, failed = np.zeros((2, times.size))
    arrived = 0.0  # before the present interval
    for k, (event, end) in enumerate(zip(events, ends, strict=True)):
        if not remove:  # they wait at the critical size, with nothing to go, until they are found
            miss_at_critical = integral_between(event.miss, -1.0, 0.0)  # constant past 0
            arrived *= event.kept * miss_at_critical
        elif event.has_outcome:  # the part is known to have been whole
            arrived = 0.0
        length = float(end - event.time)
        flux = _flux_table(tables, pace, events[: k + 1], length, spread)
        # The flux leaves out cracks that are born within a flight of the critical size. They
        # arrive on the first flight, so they are failing on that one and failed on later ones.
        at_once = event.share * integral_between(event.density, -np.inf, scatter.median())
        for i in np.flatnonzero((times > event.time) & (times <= end)):
            flight = max(times[i] - event.time, 1.0)
            now, before = (at_once, 0.0) if flight < 2 else (0.0, at_once)
            failing[i] = integral_between(flux, flight - 1, flight) + now
            failed[i] = arrived + integral_between(flux, 0.0, flight - 1) + before
        arrived += integral_between(flux, 0.0, length) + at_once * min(length, 1)
    return failing, failed


def _flux_table(
    tables: Tables, pace: Table, events: Sequence[Event], length: float, spread: float
) -> Table:
    """``_flux`` against the flights since the last of ``events``."""

    def flux(elapsed: Floats, _which: object) -> Floats:
        return np.array([_flux(pace, events, events[-1].time + t) for t in elapsed])

    # Scatter in rate smears any crowd of arrivals over as much in ln(time) as it has in ln(rate).
    # With edges two standard deviations apart, no crowd is stepped over.
    last = max(length, 1.0) + 1
    edges = np.append(0, np.geomspace(1, last, 2 + int(math.log(last) / (8 * spread))))
    (table,) = tables.sample(flux, edges, 1, 1e-22)
    return table


def _flux(pace: Table, events: Sequence[Event], time: float) -> float:
    """Arrivals per flight, at ``time``.

    A crack of rate r that arrives now had r t to go, t flights ago. So the cracks born at an
    event add

        share * ∫ r g(r) * density(r t) * (kept * miss(r t') for each later inspection) dr,

    where g is the density of the rate, and t and t' are the flights since each event.
    """
    total, kept, unseen = 0.0, 1.0, pace  # r g(r), times the chance of every later miss
    for event in reversed(events):
        to_rate = 1 / max(time - event.time, 1e-3)
        if time - event.time > 1 and event.share:
            born = cells.multiply(unseen, cells.scaled(event.density, to_rate, 1.0))
            total += kept * event.share * cells.integral(born)
        kept *= event.kept
        unseen = cells.multiply(unseen, cells.scaled(event.miss, to_rate, 1.0))
    return total


def _pace(scatter: Quantity, tolerance: float) -> Table:
    """r g(r), as a table against the rate r."""
    fastest = float(np.fmin(scatter.isf(RAREST), FASTEST * scatter.median())) * 1.01
    # On a curve whose size equals its time, the density of age is that of the quantity itself.
    line = Tabulator(GrowthCurve([0, fastest], [0, fastest]), 0.0, tolerance)
    rates = fastest * np.exp(-math.sqrt(tolerance) * np.arange(20 / math.sqrt(tolerance))[::-1])
    rate = table_of(rates[:-1], rates[1:], np.log(rates[:-1]), np.log(rates[1:]))
    return cells.thin(cells.multiply(line.density("growth_scatter", scatter), rate), tolerance)


def _to_go(table: Table, tables: Tables) -> Table:
    """The same function, against the age that is left to go before the critical one."""
    lo, hi, left, right = (table[column][::-1] for column in ("lo", "hi", "left", "right"))
    return table_of(tables.critical - hi, tables.critical - lo, right, left)
