"""From each kind's results to the fleet's, with the error that the two rules leave."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from damtol._checks import Floats
from damtol.risk._engine.fates import FAILED, FAILING, WHOLE
from damtol.risk._engine.focus import Results
from damtol.risk._engine.kinds import Kinds

UNSEEN = 1e-22  # the dangerous tails that are left out; a rule counts its safe tail in its error


@dataclass(frozen=True)
class Estimate:
    value: Floats
    error: Floats
    smallest: float = 1e-16  # below this value, the tolerance is absolute
    leak: float = 0.0  # probability that could not be accounted for; the error includes it

    def allowed(self, rtol: float) -> Floats:
        return rtol * np.maximum(self.value, self.smallest)


class RuleErrors(NamedTuple):
    """Each has a row for every panel of its rule, and a column for every time or inspection."""

    toughness: Floats
    rates: Floats


@dataclass(frozen=True, kw_only=True)
class Average(Estimate):
    """An estimate whose error is that of the rules alone."""

    by_rule: RuleErrors
    among: Floats  # the denominator: the probability of which the value is a share


def sfpof(results: Results, kinds: Kinds, times: Floats, remove: bool, rtol: float) -> Average:
    """Equation (4.6): of the parts that are whole, the share that is failing."""
    failing, whole = results.fates[..., FAILING], results.fates[..., WHOLE]
    hidden = _hidden(results, kinds, times, rtol) if remove and kinds.weights.size > 1 else None
    return _ratio(failing, whole, kinds, if_none=1.0, hidden=hidden)


def cumulative(results: Results, kinds: Kinds, times: Floats) -> Average:
    """Of all the parts, the share that has failed by the end of each flight."""
    failed = _failed_by_end(results, times)
    # All the parts add up to 1. Late in life, dividing by their computed sum cancels its error.
    computed = results.fates[..., FAILED] + results.fates[..., WHOLE]
    return _ratio(failed, np.where(kinds.weights @ failed < 0.5, 1.0, computed), kinds, if_none=1.0)


def found(results: Results, kinds: Kinds) -> Average:
    """Of the parts at each inspection, the share that is repaired."""
    share = _ratio(results.found, results.found + results.missed, kinds, if_none=0.0)
    return replace(share, smallest=1e-12)


def _failed_by_end(results: Results, times: Floats) -> Floats:
    return (results.fates[..., FAILED] + results.fates[..., FAILING]) * (times > 0)


def _hidden(results: Results, kinds: Kinds, times: Floats, rtol: float) -> RuleErrors:
    """What may be failing unseen between the values of each rule: see ``Rule.hidden``."""
    toughness, rates, failed = kinds.toughness, kinds.rates, _failed_by_end(results, times)
    total = np.minimum(kinds.weights @ failed, kinds.weights @ results.fates[..., WHOLE])
    grid = kinds.grid(failed)
    return RuleErrors(
        toughness.hidden(grid, rates.weights, total, times, rtol / 2),
        rates.hidden(grid.swapaxes(0, 1), toughness.weights, total, times, rtol / 2),
    )


def _ratio(
    top: Floats, bottom: Floats, kinds: Kinds, if_none: float, hidden: RuleErrors | None = None
) -> Average:
    """E[top] / E[bottom] over the kinds, or ``if_none`` where no part is left."""
    toughness, rates = kinds.toughness, kinds.rates
    among = np.maximum(kinds.weights @ bottom, 1e-200)
    value = np.where(among > UNSEEN, np.clip(kinds.weights @ top / among, 0, 1), if_none)
    # To first order, the error in a ratio is the error in E[top - ratio * bottom], over E[bottom].
    excess = kinds.grid(top - value * bottom)
    of_toughness = toughness.errors(rates.weights @ excess)
    of_rates = rates.errors(np.tensordot(toughness.weights, excess, 1))
    if hidden:
        of_toughness, of_rates = of_toughness + hidden.toughness, of_rates + hidden.rates
    errors = RuleErrors(of_toughness / among, of_rates / among)
    return Average(value, np.vstack(errors).sum(axis=0), by_rule=errors, among=among)
