"""The inputs of one location as tables against age, in the growth curve's own time."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from damtol._checks import Floats, Ints
from damtol.risk._engine.cells import NO_HAZARD, TINY, Table
from damtol.risk._engine.exposure import CERTAIN
from damtol.risk._engine.tabulate import FAINT, Tabulator, require_numbers
from damtol.risk._location import Inspection, Location


class InspectionTables(NamedTuple):
    hit: Table  # POD
    miss: Table  # 1 - POD
    repair: Table  # the density of age that a repair leaves

    @property
    def can_find(self) -> bool:
        """Cells in which the POD is 0 are left out, so a blind method has none."""
        return self.hit.size > 0


class Tables(Tabulator):
    """``initial`` is the density of age at time 0. The rest are made when needed, and kept.

    From ``tabulate.Tabulator`` come ``density``, ``edges`` and ``sample``, which place cells, and:

        critical   the age at which a crack reaches the critical size;
        oldest     that plus ``reach``, the most that a crack can age by the horizon;
        noise      the largest absolute error that any table had to let through;
        missing    the probability that the distributions have and their tables lack.
    """

    def __init__(self, location: Location, reach: float, tolerance: float) -> None:
        super().__init__(location.growth, reach, tolerance)
        self.location = location
        self.initial = self.density("initial_size", location._initial_size)
        self._hazards: dict[float, Table] = {}
        self._made: list[tuple[Callable[..., Any], Any, Any]] = []

    def hazards(self, toughness: Floats) -> list[Table]:
        """The hazard of one flight, up to the critical age, for each toughness."""
        if new := sorted(set(toughness) - set(self._hazards)):
            self._hazards.update(zip(new, self._new_hazards(np.array(new)), strict=True))
        return [self._hazards[value] for value in toughness]

    def method(self, inspection: Inspection) -> InspectionTables:
        name = f"the repair_size at time {inspection.time:g}"
        hit, miss = self._once(self._detection, inspection.pod, inspection._pod)
        repair = self._once(self.density, inspection.repair_size, name, inspection._repair_size)
        return InspectionTables(hit, miss, repair)

    def _once(self, make: Callable[..., Any], source: Any, *arguments: Any) -> Any:
        """Inspections usually share their POD and their repair, which need not be hashable."""
        for maker, known, made in self._made:
            if maker == make and _same(known, source):
                return made
        self._made.append((make, source, made := make(*arguments)))
        return made

    def _new_hazards(self, toughness: Floats) -> list[Table]:
        stress = self.location._peak_stress

        def hazard(ages: Floats, which: Ints) -> Floats:
            # Equations (4.1) to (4.3): from age to size, to strength, to p, and then -ln(1 - p).
            strength = self.location._strength_of(self.growth.size_at(ages), toughness[which])
            exceedance = stress.sf(strength)
            require_numbers("peak_stress", exceedance, strength)
            value = -np.log1p(-np.minimum(exceedance, 1))
            if (low := exceedance > 1 - 1e-8).any():  # 1 - exceedance has too few digits left
                value[low] = -np.log(stress.cdf(strength[low]))
            return np.minimum(value, CERTAIN)

        # Strength is monotonic between the rows of its tables, so no dip can hide. The extra
        # sizes save a short table some rounds of splitting.
        extra = self.growth.critical_size * np.geomspace(0.03, 1, 12)
        rows = [criterion.sizes for criterion in self.location._criteria]
        steps = np.concatenate([sizes[1:][np.diff(sizes) == 0] for sizes in rows])
        edges = self.edges(np.concatenate([extra, *rows]), jumps=steps)
        tables = self.sample(hazard, edges, toughness.size, FAINT)
        for table in tables:
            none = _is_zero(table)
            table["left"][none] = table["right"][none] = NO_HAZARD
        return tables

    def _detection(self, pod: Callable[[Floats], Floats]) -> list[Table]:
        """The probabilities of finding and of missing a crack. Cracks stop at the critical size."""

        def outcome(ages: Floats, which: Ints) -> Floats:
            found = pod(np.clip(self.growth.size_at(ages), 1e-300, self.growth.critical_size))
            return np.where(which == 0, found, 1 - found)

        edges = self.edges(self.growth.critical_size * np.geomspace(1e-6, 1, 100), np.empty(0))
        # 1 - POD has no digits below about 1e-16.
        tables = self.sample(outcome, np.append(edges, self.oldest), 2, 2e-16)
        return [table[~_is_zero(table)] for table in tables]


def _same(a: Any, b: Any) -> bool:
    """A bound method such as ``distribution.cdf`` is a new but equal object at each mention."""
    return a is b or (type(a) is type(b) and (a == b) is True)


def _is_zero(table: Table) -> NDArray[np.bool_]:
    return np.maximum(table["left"], table["right"]) < np.log(2 * TINY)
