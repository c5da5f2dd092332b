"""Look at the population, estimate the error, and look again until that is small enough.

Two sources of error can be reduced, and are dealt with one after the other. Each of the two rules
is refined until it leaves under 0.4 of rtol. The tables start with a tolerance of a third of rtol
or less, and are made finer only if the sum is then too large.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from damtol._checks import Floats
from damtol.risk._engine import arrivals, averages
from damtol.risk._engine.averages import UNSEEN, Average, Estimate
from damtol.risk._engine.cells import TINY, Table
from damtol.risk._engine.fates import FAILED, WHOLE
from damtol.risk._engine.focus import Focus, Results
from damtol.risk._engine.kinds import FASTEST, RAREST, SLOWEST, Kinds
from damtol.risk._engine.population import History, Population
from damtol.risk._engine.rules import Axis, Rule
from damtol.risk._engine.tables import Tables
from damtol.risk._location import Inspection, Location

_RULES_SHARE = 0.4  # of rtol
_MOST_ROUNDS = 24
_MOST_RESULTS = 10_000_000  # kinds times flights, which bounds the memory
_MOST_WORK = 150_000  # kinds times intervals, after the first two rounds: some ten seconds
# The spacings of the rules to try, in standard deviations.
_TOUGHNESS_STEPS = 0.7, 0.35
_RATE_STEPS = 0.35, 0.175, 0.0875
_SURVEY_STEP = 1.4  # a cheap first rule for the rate, when the toughness is random too


class Question(NamedTuple):
    times: Floats  # in order
    inspections: Sequence[Inspection]  # in order of time
    remove: bool
    wanted: Sequence[str]  # any of "sfpof", "cumulative" and "found"


class Answer(NamedTuple):
    estimates: dict[str, Estimate]
    densities: list[Table]  # as in a ``History``


class _Look(NamedTuple):
    tables: Tables
    kinds: Kinds
    history: History
    correction: Floats | None  # from ``arrivals``
    averages: dict[str, Average]


class Analysis:
    """One location. It keeps its tables, so a second question is quicker.

    The tables reach only to the ``horizon``, so no question may go beyond that.
    """

    def __init__(self, location: Location, horizon: float, rtol: float) -> None:
        self.location, self.rtol = location, rtol
        growth, scatter = location.growth, location._growth_scatter
        median = scatter.median()
        # Beyond these, rounding blurs the curve or a single flight.
        life = (growth.critical_time - growth.times[0]) / median
        if horizon > 1e6 * life or growth.critical_time / median + horizon > 1e12:
            raise ValueError(
                f"time {horizon:g} cannot be followed on a growth curve that lasts {life:g}: the "
                "limits are a million lives and 1e12 flights. Are both in the same units?"
            )
        fastest = float(np.fmin(FASTEST * median, scatter.isf(RAREST)))
        self._rate_bounds = SLOWEST * median, fastest
        self._too_fast = float(scatter.sf(FASTEST * median))
        self._reach = (horizon + 3) * fastest
        # The least that a quarter of a standard deviation changes ln(rate); 0 with no scatter.
        rates = np.maximum(scatter.isf(special.ndtr(np.linspace(-3, 3, 25))), 1e-300)
        self.spread = float(np.abs(np.diff(np.log(rates[rates > 1e-300]))).min())
        # For speed, what earlier questions made.
        self._tables: dict[float, Tables] = {}
        self._kinds: dict[bytes, Kinds] = {}
        self._populations: dict[int, Population] = {}

    @np.errstate(all="ignore")  # distributions are asked about the very ends of their range
    def run(self, question: Question) -> Answer:
        # Repairs add errors of their own, and starting finer is cheaper than starting again.
        methods = (self._tables_at(self.rtol / 4).method(each) for each in question.inspections)
        tolerance = self.rtol / (4 if any(method.can_find for method in methods) else 3)
        if "found" not in question.wanted:  # then later inspections can change no answer
            earlier = [each for each in question.inspections if each.time < question.times.max()]
            question = question._replace(inspections=earlier)

        # Step 1: enough kinds.
        first, too_costly = self._choose_kinds(self._tables_at(tolerance), question)
        answer, blame_tables = self._answer(first, self._second_look(first, question))
        # Step 2: fine enough tables. They usually are already.
        for finer in tolerance / 4, tolerance / 16:
            if blame_tables and not too_costly:
                first = self._first_look(self._tables_at(finer), first.kinds, question)
                answer, blame_tables = self._answer(first, self._second_look(first, question))
        return answer

    def _choose_kinds(self, tables: Tables, question: Question) -> tuple[_Look, bool]:
        """Take a first look, refine the rules, and repeat until they are fine enough.

        Returns the last look, and whether it was ``_MOST_WORK`` that stopped the refining.
        """
        look, work = self._first_look(tables, self._first_kinds(question), question), 0.0
        for rounds in range(_MOST_ROUNDS):
            kinds = self._more_kinds(look)
            if kinds is None:
                break
            # Only scatter in growth gets costly. Two rounds are free, so any case gets a fair rule.
            if look.kinds.rates.values.size > 1 and rounds >= 2:
                intervals = len(question.inspections) + 1 + question.times.size / 30  # as measured
                work += np.unique(kinds.sources).size * intervals
            too_large = kinds.weights.size * max(question.times.size, 200) > _MOST_RESULTS
            if too_large or work > _MOST_WORK:
                break
            look = self._first_look(tables, kinds, question)
        return look, work > _MOST_WORK

    def _first_kinds(self, question: Question) -> Kinds:
        location = self.location
        jumps = _critical_rates(location, question.inspections) if self.spread else np.empty(0)
        if (key := jumps.tobytes()) not in self._kinds:
            toughness = Axis(location._toughness, False, _TOUGHNESS_STEPS).rule()
            steps = (_SURVEY_STEP, *_RATE_STEPS) if toughness.values.size > 1 else _RATE_STEPS
            rates = Axis(location._growth_scatter, True, steps, self._rate_bounds, jumps).rule()
            self._kinds[key] = Kinds(toughness, rates)
        return self._kinds[key]

    def _more_kinds(self, look: _Look) -> Kinds | None:
        """Finer rules, if either leaves too much error and can be improved.

        With both quantities random the grid is large, so successive calls go in three stages:

        1. Refine the toughness, starting from the few rates of the survey.
        2. See which toughnesses behave alike, and let one stand in for those.
        3. Refine the rates alone, for the toughnesses that are left.
        """
        kinds, results = look.kinds, look.averages.values()
        allowed = np.hstack([each.allowed(_RULES_SHARE * self.rtol) for each in results])

        def improved(rule: Rule, errors: list[Floats]) -> Rule | None:
            excess = np.hstack(errors) / allowed
            too_wrong = excess.sum(axis=0) > 1
            return rule.refined(excess[:, too_wrong]) if too_wrong.any() else None

        toughness = improved(kinds.toughness, [each.by_rule.toughness for each in results])
        rates = improved(kinds.rates, [each.by_rule.rates for each in results])
        if toughness:  # stage 1; its values change, so any stand-ins lapse
            return Kinds(toughness, rates or kinds.rates)
        if not rates:
            return None
        stand_ins = kinds.stand_ins
        if np.unique(kinds.sources).size == kinds.sources.size:  # stage 2, as none is in use yet
            stand_ins = kinds.find_stand_ins(look.history.results, self.rtol)
        return Kinds(kinds.toughness, rates, stand_ins)  # stage 3

    def _first_look(self, tables: Tables, kinds: Kinds, question: Question) -> _Look:
        times, inspections, remove, _ = question
        history = self._follow(tables, kinds, question, None)
        correction = None
        # Nearly equal rates need no correction, and the survey must pass or fail without one.
        if self.spread >= 1e-3 and kinds.rates.step != _SURVEY_STEP:
            correction = arrivals.correction(tables, kinds, times, inspections, remove, self.spread)
        results = self._averages(history.results, correction, kinds, question)
        return _Look(tables, kinds, history, correction, results)

    def _second_look(self, first: _Look, question: Question) -> _Look:
        history = self._follow(first.tables, first.kinds, question, first.history.results)
        results = self._averages(history.results, first.correction, first.kinds, question)
        return first._replace(history=history, averages=results)

    def _follow(
        self, tables: Tables, kinds: Kinds, question: Question, earlier: Results | None
    ) -> History:
        times, inspections, remove, _ = question
        focus, look = Focus(kinds, earlier), 2 if earlier else 1
        # For speed, ``planning`` adds one inspection at a time and goes on from where it was.
        population = self._populations.pop(look, None)
        if population and population.can_go_on(tables, focus, remove, times, inspections):
            population.focus = focus
        else:
            population = Population(tables, tables.hazards(kinds.toughness.values), focus, remove)
        history = population.follow(times, inspections)
        self._populations[look] = population
        return history

    def _averages(
        self, results: Results, correction: Floats | None, kinds: Kinds, question: Question
    ) -> dict[str, Average]:
        if correction is not None:
            results = results._replace(fates=results.fates + correction)
        times, _, remove, wanted = question
        totals = {}
        if "sfpof" in wanted:
            totals["sfpof"] = averages.sfpof(results, kinds, times, remove, self.rtol)
        if "cumulative" in wanted:
            totals["cumulative"] = averages.cumulative(results, kinds, times)
        if "found" in wanted:
            totals["found"] = averages.found(results, kinds)
        return totals

    def _answer(self, first: _Look, second: _Look) -> tuple[Answer, bool]:
        """The second look with its whole error, and whether finer tables are called for."""
        leak = self._leak(second)
        estimates, blame_tables = {}, False
        for name, result in second.averages.items():
            of_rules, of_tables = result.error, _error_of_tables(name, first, second)
            error = np.minimum(of_rules + of_tables + self._unseen(name, second, leak), 1)
            value = result.value * (result.value > TINY)
            estimates[name] = Estimate(value, error, result.smallest, leak)
            # Blame the tables if they make much of the error, or more than it is over by.
            over = error - result.allowed(self.rtol)
            blame_tables |= bool(((over > 0) & (of_tables > np.minimum(0.3 * error, over))).any())
        return Answer(estimates, second.history.densities), blame_tables

    def _unseen(self, name: str, look: _Look, leak: float) -> Floats:
        """The error from parts that the tables never held, which no refinement can reduce.

        At worst they all fail. A result is a share of the parts that it is ``among``, and after a
        stated outcome those are a share of the ones that had it, so divide by both.
        """
        unseen = (UNSEEN + self._too_fast + look.tables.noise + leak) / look.averages[name].among
        if name == "found":
            return unseen / look.history.likelihood_by_inspection
        return unseen / look.history.likelihood

    def _leak(self, look: _Look) -> float:
        """Probability is conserved if every part is in a table, and is either whole or failed."""
        totals = np.tensordot(look.kinds.weights, look.history.results.fates, 1)
        imbalance = np.abs(totals[:, FAILED] + totals[:, WHOLE] - 1).max()
        # The integrals are only good to rtol, so an imbalance within that is no sign of a loss.
        return look.tables.missing + max(imbalance - max(self.rtol, 1e-3), 0)

    def _tables_at(self, tolerance: float) -> Tables:
        if tolerance not in self._tables:
            self._tables[tolerance] = Tables(self.location, self._reach, tolerance)
        return self._tables[tolerance]


def _error_of_tables(name: str, first: _Look, second: _Look) -> Floats:
    """The error that comes of cutting smooth functions into cells.

    The second look has a quarter of the first one's error, so a third of the change between them
    remains; we take a half. To that we add the tolerance, for the tables that both looks began
    from, and for the small results that the second did not redo. That is an allowance, and not the
    worst case, in which those results would all err the same way by four times the tolerance.
    """
    result, tolerance = second.averages[name], second.tables.tolerance
    error = np.abs(result.value - first.averages[name].value) / 2 + tolerance * result.value
    if name == "sfpof" and second.correction is not None:
        # ``arrivals`` finds whole as 1 - failed. So a relative error e in failed becomes one of
        # e * failed / whole in whole, and so in the risk, at the times that it corrects.
        failed_over_whole = (1 / result.among - 1) * second.correction.any(axis=(0, 2))
        error += tolerance / 2 * result.value * failed_over_whole
    return error


def _critical_rates(location: Location, inspections: Sequence[Inspection]) -> Floats:
    """The growth rates at which a crack of a fixed size just lasts until an inspection.

    Results jump at these rates, so a rule does well to have an edge at each.
    """
    growth = location.growth
    rates: list[Floats] = [np.empty(0)]
    times = np.array([each.time for each in inspections])
    repairs = [(each.time, each._repair_size) for each in inspections]
    for birth, size in [(0.0, location._initial_size), *repairs]:
        if size.atoms:
            sizes, _ = size.atoms
            ages = growth.time_at(np.clip(sizes, 0, growth.critical_size))
            rates.append(np.outer(growth.critical_time - ages, 1 / (times[times > birth] - birth)))
    return np.concatenate(rates, axis=None)
