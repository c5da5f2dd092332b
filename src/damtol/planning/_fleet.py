"""Expected losses in a fleet of aircraft that have each survived to their present age."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from damtol import _checks as check
from damtol import _random, risk
from damtol._checks import Distribution, Floats
from damtol.planning._schedule import MOST_FLIGHTS, Pod
from damtol.planning._sweep import sweep_in_batches
from damtol.risk._engine.analysis import Analysis
from damtol.risk._engine.population import ImpossibleOutcome
from damtol.risk._location import checked
from damtol.risk._sfpof import analyse

_BLIND, _NO_REPAIR = _random.pod("pod", 0.0), _random.quantity("repair_size", 0.0)


@dataclass(frozen=True, eq=False)
class Aircraft:
    """One aircraft, ``age`` flights old, which is lost if any of its ``locations`` fails.

    ``locations`` maps names to locations that carry this aircraft's own usage in their growth
    curves and peak stresses. ``inspections`` maps the same names to inspections, past and
    planned, timed in flights since new. A past one may state its outcome.
    """

    name: str
    age: float
    flights_per_year: float
    locations: Mapping[str, risk.Location]
    inspections: Mapping[str, Sequence[risk.Inspection]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        of = f"of aircraft {self.name!r}"
        check.non_negative(f"age {of}", self.age)
        check.non_negative(f"flights_per_year {of}", self.flights_per_year)
        for name in ("locations", "inspections"):
            if not isinstance(value := getattr(self, name), Mapping):
                raise TypeError(f"{name} {of} must be a dict by location name, not {value!r}")
        if not self.locations:
            raise ValueError(f"locations {of} is empty")
        for name, location in self.locations.items():
            if not isinstance(location, risk.Location):
                raise TypeError(f"location {name!r} {of} must be a Location, not {location!r}")
        for name, listed in self.inspections.items():
            check.one_of(f"each key of inspections {of}", name, self.locations)
            if not isinstance(listed, Sequence) or not all(
                isinstance(item, risk.Inspection) for item in listed
            ):
                raise TypeError(f"inspections[{name!r}] {of} must be a list of Inspection")
            for item in listed:
                if item.outcome is not None and item.time > self.age:
                    raise ValueError(
                        f"inspections[{name!r}] {of} states an outcome at time {item.time:g}, "
                        f"but the aircraft has flown only {self.age:g}"
                    )
        inspections = {name: tuple(listed) for name, listed in self.inspections.items()}
        vars(self).update(locations=dict(self.locations), inspections=inspections)


@dataclass(frozen=True, eq=False)
class FleetRisk:
    """What ``fleet_risk`` returns. Every probability is given survival to the present age.

    ``aircraft`` and ``locations`` have the columns next_flight (the risk of that flight) and
    loss (the probability of failure within the years asked for). With a ``pod`` they also have
    loss_if_inspected and avoided, the difference. Rows come in order of priority: by avoided
    if it is there, or else by loss. ``expected_losses`` is the fleet's total by each year's end.
    """

    aircraft: pd.DataFrame
    locations: pd.DataFrame
    expected_losses: pd.Series


def fleet_risk(
    fleet: Iterable[Aircraft],
    years: int,
    *,
    pod: Pod | None = None,
    repair_size: Distribution | None = None,
    executor: Executor | None = None,
) -> FleetRisk:
    """The losses to expect in the next ``years``, and which aircraft to inspect first.

    Give ``pod`` and ``repair_size`` to rank by the loss that one more inspection, made today,
    would avoid. Locations fail independently, and a lost aircraft is not replaced.
    """
    fleet, years = list(fleet), check.whole("years", years, 1)
    if not fleet:
        raise ValueError("fleet is empty")
    for i, aircraft in enumerate(fleet):
        if not isinstance(aircraft, Aircraft):
            raise TypeError(f"fleet[{i}] must be an Aircraft, not {aircraft!r}")
        if (last := aircraft.age + years * aircraft.flights_per_year) > MOST_FLIGHTS:
            raise ValueError(
                f"aircraft {aircraft.name!r} would reach {last:,.0f} flights, past {MOST_FLIGHTS:,}"
            )
    names = pd.Index([aircraft.name for aircraft in fleet])
    if names.has_duplicates:
        raise ValueError(f"aircraft names must differ, but {names[names.duplicated()][0]!r} recurs")
    if (pod is None) != (repair_size is None):
        raise ValueError("pod and repair_size must be given together, or not at all")

    sites = [
        _Site(
            (aircraft.name, name),
            location,
            tuple(aircraft.inspections.get(name, ())),
            np.rint(aircraft.age + aircraft.flights_per_year * np.arange(years + 1.0)),
            None if pod is None else risk.Inspection(round(aircraft.age), pod, repair_size),
        )
        for aircraft in fleet
        for name, location in aircraft.locations.items()
    ]
    index = pd.MultiIndex.from_tuples([site.key for site in sites], names=["aircraft", "location"])
    yearly = list(range(1, years + 1))
    columns = ["next_flight", *yearly, *([] if pod is None else ["loss_if_inspected"])]
    exposures, doubts = zip(*sweep_in_batches(_analyse, sites, executor), strict=True)
    # A warning raised in another process would never reach the caller.
    if doubtful := [(site.key, doubt) for site, doubt in zip(sites, doubts, strict=True) if doubt]:
        (tail, place), doubt = doubtful[0]
        warnings.warn(
            f"the risk has not converged at {len(doubtful)} of {len(sites)} locations, first at "
            f"{place!r} of aircraft {tail!r}: {doubt}",
            risk.AccuracyWarning,
            stacklevel=2,
        )
    exposure = pd.DataFrame(list(exposures), index, columns)
    # Independent chances of survival multiply, so exposures add.
    by_aircraft = -np.expm1(-exposure.groupby("aircraft", sort=False).sum())

    def ranked(chances: pd.DataFrame) -> pd.DataFrame:
        table = chances.drop(columns=yearly[:-1]).rename(columns={years: "loss"})
        if pod is not None:
            table["avoided"] = table.loss - table.loss_if_inspected
        return table.sort_values(table.columns[-1], ascending=False, kind="stable")

    totals = pd.Series(by_aircraft[yearly].sum().to_numpy(), pd.Index(yearly, name="year"))
    return FleetRisk(ranked(by_aircraft), ranked(-np.expm1(-exposure)), totals)


@dataclass(frozen=True)
class _Site:
    key: tuple[str, str]
    location: risk.Location
    inspections: tuple[risk.Inspection, ...]
    ages: Floats  # today, and at the end of each year
    today: risk.Inspection | None


def _analyse(site: _Site) -> tuple[Floats, str]:
    """The site's row of exposures, and any doubt about their accuracy."""
    checked(site.location, [*site.inspections, *filter(None, [site.today])])
    analysis = Analysis(site.location, site.ages[-1] + 1, rtol=0.01)
    exposures, doubt = _exposures(site, analysis, site.inspections)
    if site.today is None:
        return exposures, doubt
    inspected, other = _exposures(site, analysis, (*site.inspections, site.today))
    return np.append(exposures, inspected[-1]), doubt or other


def _exposures(
    site: _Site, analysis: Analysis, inspections: Sequence[risk.Inspection]
) -> tuple[Floats, str]:
    """-ln of surviving the next flight, and to each year's end, for a part that is whole today."""
    age, ends = site.ages[0], site.ages[1:]
    inspections = [i for i in inspections if i.time <= ends[-1] or i.outcome]
    today = max([age, *(i.time for i in inspections if i.outcome)])  # ages are rounded
    # A look that could find nothing, and did not, says only that the part is whole.
    whole = risk.Inspection(today, _BLIND, _NO_REPAIR, outcome="nothing found")
    aircraft, place = site.key
    try:
        result, doubt = analyse(analysis, [age, age + 1, *ends], [*inspections, whole])
    except ImpossibleOutcome as error:
        if error.inspection is not whole:
            raise ValueError(f"at {place!r} of aircraft {aircraft!r}, {error}") from None
        result = None
    if result is None or result.cumulative[0] > 1 - 1e-9:
        raise ValueError(
            f"aircraft {aircraft!r} is flying, yet its location {place!r} is all but "
            f"certain to have failed by flight {age:,.0f}: check the inputs and past inspections"
        )
    losses = np.maximum.accumulate(result.cumulative[2:] * (ends > age))
    with np.errstate(divide="ignore"):
        return -np.log1p(-np.append(result.sfpof[1], losses)), doubt
