"""One look: take every kind of part through the flights and inspections, in order of time.

Flying shifts each kind's density of age, and removes the parts that fail. An inspection multiplies
it by the chance of a miss. What is found is repaired, and draws its toughness and growth rate
afresh, so every kind gains the same share of repairs.
"""

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from damtol._checks import Floats, Ints
from damtol.risk._engine import cells
from damtol.risk._engine.cells import Table
from damtol.risk._engine.exposure import accumulate, survivors
from damtol.risk._engine.fates import FAILED, FAILING, fates
from damtol.risk._engine.focus import Focus, Results, Sheet
from damtol.risk._engine.tables import InspectionTables, Tables
from damtol.risk._location import Inspection

_RAREST_OUTCOME = 1e-15


class ImpossibleOutcome(ValueError):
    """The inputs give a stated outcome next to no chance."""

    inspection: Inspection | None = None  # by which ``planning`` names the aircraft


class Event(NamedTuple):
    """A record, for ``arrivals``, of the start or of an inspection.

    At ``time`` the density was multiplied by ``kept * miss``, and gained ``share * density``.
    """

    time: float
    has_outcome: bool
    kept: float
    miss: Table
    share: float
    density: Table


class History(NamedTuple):
    """What a look finds. An *interval* is the run of flights between two inspections."""

    results: Results
    likelihood: Floats  # by time: the chance of all the outcomes that were stated before it
    likelihood_by_inspection: Floats  # the same, for each inspection
    densities: list[Table]  # the likeliest kind's, at the start of each interval
    events: list[Event]


@dataclass
class _Group:
    """Kinds that share a density. If no part is removed, toughness leaves no mark on it."""

    kinds: Ints
    rate: float
    density: Table  # with its ages divided by ``rate``, so that a flight adds 1


class Population:
    """The parts as they stand after the inspections so far. ``hazards`` is by toughness.

    ``focus`` says which kinds to follow, and whether this is the second look, the closer one.
    On a first reading, suppose that it follows them all.
    """

    def __init__(
        self, tables: Tables, hazards: Sequence[Table], focus: Focus, remove: bool
    ) -> None:
        self.tables, self.focus, self.remove = tables, focus, remove
        self.tolerance = tables.tolerance * (1 if focus.is_second else 4)
        self.weights, kinds, followed = focus.weights, focus.kinds, focus.followed
        which_toughness, which_rate = np.divmod(followed, kinds.rates.values.size)
        rates = kinds.rates.values[which_rate]
        thinned = {i: cells.thin(hazards[i], self.tolerance) for i in set(which_toughness)}
        self.accumulated = {
            kind: accumulate(thinned[i], rate, tables.critical, tables.oldest)
            for kind, i, rate in zip(followed.tolist(), which_toughness, rates, strict=True)
        }
        self.rates = list(dict.fromkeys(rates.tolist()))
        initial = cells.thin(tables.initial, self.tolerance)
        start = self._in_flights(initial, probability=1.0)
        if remove:
            self.groups = [_Group(followed[i : i + 1], r, start[r]) for i, r in enumerate(rates)]
        else:
            self.groups = [_Group(followed[rates == r], r, start[r]) for r in self.rates]

        self.time = 0.0  # at which the densities stand
        self.failed = np.zeros(self.weights.size)  # by then, in each kind
        self.likelihood = 1.0  # of the outcomes stated by then
        self.inspections: list[Inspection] = []
        self.found: list[Floats] = []  # by inspection and kind
        self.missed: list[Floats] = []
        self.likelihoods: list[float] = []  # just before each inspection
        self.events = [Event(0.0, False, 0.0, initial[:0], 1.0, initial)]

    def follow(self, times: Floats, inspections: Sequence[Inspection]) -> History:
        """Go on to the last of ``inspections``, noting the fates at each of ``times``."""
        by_time = np.empty((self.weights.size, times.size, 3))
        likelihood, densities = np.ones(times.size), []
        waiting = np.ones(times.size, dtype=bool)
        to_do = inspections[len(self.inspections) :]  # all of them, unless ``can_go_on`` said so
        for inspection in [*to_do, None]:  # None ends the last interval
            if inspection and self._changes_nothing(inspection):
                self._note(inspection, np.zeros_like(self.weights), np.ones_like(self.weights))
                continue
            due = np.flatnonzero(waiting & (times <= (inspection.time if inspection else np.inf)))
            if due.size:
                by_time[:, due] = self._fates(times[due] - self.time, due)
            waiting[due], likelihood[due] = False, self.likelihood
            typical = self.groups[0]  # its ages go back from flights to the curve's own time
            densities.append(cells.scaled(typical.density, typical.rate, 1 / typical.rate))
            if inspection:
                self._fly_until(inspection.time)
                self._inspect(inspection, self.tables.method(inspection))
        found, missed = (np.reshape(x, (-1, len(by_time))).T for x in (self.found, self.missed))
        # A kind that has a stand-in was not followed, and takes the stand-in's results.
        results = Results(*(each[self.focus.kinds.sources] for each in (by_time, found, missed)))
        by_inspection = np.array(self.likelihoods)
        return History(results, likelihood, by_inspection, densities, list(self.events))

    def can_go_on(
        self,
        tables: Tables,
        focus: Focus,
        remove: bool,
        times: Floats,
        inspections: Sequence[Inspection],
    ) -> bool:
        """Whether a new look at these would pass through the present state, before any time.

        For speed in ``planning``, whose search adds one inspection at a time.
        """
        # Those made so far must be the first of the new list, and the very same objects.
        begun = sum(map(operator.is_, self.inspections, inspections)) == len(self.inspections)
        return (
            (tables, focus.kinds, remove) == (self.tables, self.focus.kinds, self.remove)
            and np.array_equal(focus.followed, self.focus.followed)
            and begun
            and times.min() > self.time
        )

    def _fates(self, elapsed: Floats, columns: Ints) -> Floats:
        """Each kind's fates after ``elapsed`` more flights: those ``columns`` of the history.

        This calls ``fates`` once for each kind. The sheet collects the results, and spares it work.
        """
        if self.remove:  # a time within the first flight stands for that flight
            elapsed = np.where(elapsed > 0, np.maximum(elapsed, 1), 0)
        sheet = Sheet(self.focus, columns)
        for group in self.groups:
            for kind in group.kinds.tolist():
                hazard, others = self.accumulated[kind], sheet.others(kind)
                flights = elapsed[sheet.to_compute[kind]]
                new = fates(group.density, hazard, flights, self.remove, others, self.tolerance)
                sheet.enter(kind, new, self.failed[kind])
        return sheet.fates

    def _fly_until(self, time: float) -> None:
        """Add this interval's failures to ``failed``, and then move the densities to its end."""
        flights, self.time = float(time - self.time), time
        if not flights:
            return
        elapsed = np.array([max(flights, 1.0)])
        for group in self.groups:
            kind = group.kinds[0]
            density, hazard = group.density, self.accumulated[kind]
            if self.remove:
                # Failures get their own integral: 1 - survivors would round a small number to 0.
                others = self.focus.others_between_inspections(kind, self.failed)
                (last,) = fates(density, hazard, elapsed, True, others, self.tolerance)
                # Less than one flight takes its share of one flight's failures.
                self.failed[kind] += (last[FAILING] + last[FAILED]) * min(flights, 1)
            group.density = survivors(density, hazard, flights, self.remove, self.tolerance / 4)

    def _inspect(self, inspection: Inspection, method: InspectionTables) -> None:
        found, missed = self.focus.found_and_missed(len(self.inspections))
        hit, miss = self._in_flights(method.hit), self._in_flights(method.miss)
        for group in self.groups:
            found[group.kinds] = cells.integral(cells.multiply(group.density, hit[group.rate]))
            group.density = cells.multiply(group.density, miss[group.rate])
            missed[group.kinds] = cells.integral(group.density)
        self._note(inspection, found, missed)

        # The fleet gains ``repaired`` new cracks, and keeps those missed. If we are told what was
        # found in one part, it has only the one sort or the other, scaled up to a probability of 1.
        repaired, kept = float(self.weights @ found), 1.0
        if inspection.outcome == "repaired":
            self._condition(inspection, repaired)
            repaired, kept = 1.0, 0.0
        elif inspection.outcome == "nothing found":
            self._condition(inspection, chance := float(self.weights @ missed))
            repaired, kept = 0.0, 1 / chance
        repair = cells.thin(method.repair, self.tolerance)
        has_outcome = inspection.outcome is not None
        self.events.append(Event(self.time, has_outcome, kept, method.miss, repaired, repair))
        repairs = self._in_flights(repair, repaired) if repaired else {}
        for group in self.groups:
            density = group.density
            if has_outcome:
                density = cells.scaled(density, 1.0, kept) if kept else density[:0]
            if repaired:
                density = cells.add(density, repairs[group.rate], self.tolerance)
            group.density = cells.thin(density, self.tolerance)

    def _condition(self, inspection: Inspection, chance: float) -> None:
        """From now on, count only the parts in the densities that had the outcome: Bayes' rule."""
        if chance < _RAREST_OUTCOME:
            error = ImpossibleOutcome(
                f"the outcome {inspection.outcome!r} at time {inspection.time:g} is all but "
                f"impossible: the inputs give it a chance of {chance:.1g}"
            )
            error.inspection = inspection
            raise error
        self.likelihood *= chance
        self.failed[:] = 0

    def _changes_nothing(self, inspection: Inspection) -> bool:
        return inspection.outcome is None and not self.tables.method(inspection).can_find

    def _note(self, inspection: Inspection, found: Floats, missed: Floats) -> None:
        self.inspections.append(inspection)
        self.found.append(found)
        self.missed.append(missed)
        # This scales the doubt in ``found``. A blind method finds 0, however rare the history.
        self.likelihoods.append(self.likelihood if self.tables.method(inspection).can_find else 1.0)

    def _in_flights(self, table: Table, probability: float | None = None) -> dict[float, Table]:
        """The table for each growth rate, with ages counted in that rate's flights.

        A density that holds ``probability`` grows taller as its ages draw closer.
        """
        return {
            rate: cells.scaled(table, 1 / rate, 1.0 if probability is None else probability * rate)
            for rate in self.rates
        }
