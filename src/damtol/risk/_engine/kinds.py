"""What a part keeps until it is repaired: its toughness, and its growth rate (Equation 4.7)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from damtol._checks import Floats, Ints
from damtol.risk._engine.rules import Rule

# Growth rates are followed between these multiples of the median, and out to this chance.
SLOWEST, FASTEST, RAREST = 1e-6, 1e4, 1e-24


@dataclass(frozen=True, eq=False)
class Kinds:
    """Every pair of a toughness and a growth rate, numbered with the rate changing fastest.

    For speed, ``stand_ins`` may give, for each toughness, another whose results serve for it.
    """

    toughness: Rule
    rates: Rule
    stand_ins: Ints | None = None

    @cached_property
    def weights(self) -> Floats:
        return np.outer(self.toughness.weights, self.rates.weights).ravel()

    @cached_property
    def sources(self) -> Ints:
        """For each kind, the one whose results it takes: itself, unless it has a stand-in."""
        numbers = np.arange(self.weights.size).reshape(-1, self.rates.values.size)
        return (numbers if self.stand_ins is None else numbers[self.stand_ins]).ravel()

    def gathered(self, by_kind: Floats) -> Floats:
        """Weights with each kind's moved to its source."""
        return np.bincount(self.sources, by_kind, minlength=self.weights.size).astype(float)

    def grid(self, results: Floats) -> Floats:
        """Results by kind, rearranged by toughness, rate and column."""
        shape = self.toughness.values.size, self.rates.values.size
        return results.reshape(*shape, results[0].size)

    def find_stand_ins(self, results: Sequence[Floats], rtol: float) -> Ints:
        """The likeliest toughness stands in for as many others as change no total by rtol / 30.

        Those are the ones too rare to matter, and the ones that behave just as it does, as when
        nearly every part lasts until the critical size. The margin is wide because the choice is
        made with few rates, and is not in the error estimate.
        """
        by_toughness, by_rate = self.toughness.weights, self.rates.weights
        grid = np.dstack([self.grid(each) for each in results])  # by toughness, rate and result
        likeliest = by_toughness.argmax()
        totals = np.maximum(by_toughness @ (by_rate @ grid), 1e-17)
        # How much replacing each toughness (the rows) could move each total.
        change = by_toughness[:, None] * (by_rate @ np.abs(grid - grid[likeliest])) / totals
        least_first = np.argsort(change.max(axis=1))
        affordable = change[least_first].cumsum(axis=0).max(axis=1) < rtol / 30
        stand_ins = np.arange(len(grid))
        stand_ins[least_first[affordable]] = likeliest
        return stand_ins
