"""For speed: which results a look computes, and how small a term it may neglect in them.

Most kinds are so rare, or so safe, that they add next to nothing to the fleet's totals. So each
kind is told the totals that it will join, and the second look passes over the small results.

Without this file, every kind would be computed at every time with ``others`` of 0, and a ``Sheet``
would be a plain array. The answers should be the same within the tolerance.
"""

from typing import Any, NamedTuple

import numpy as np

from damtol._checks import Floats, Ints
from damtol.risk._engine.cells import TINY
from damtol.risk._engine.fates import FAILED, FAILING
from damtol.risk._engine.kinds import RAREST, Kinds


class Results(NamedTuple):
    """Each kind's probabilities, as shares of its own parts and not of the fleet."""

    fates: Floats  # by kind, time, and FAILING, FAILED or WHOLE
    found: Floats  # by kind and inspection
    missed: Floats


class Focus:
    """What one look attends to. A second look is given the ``earlier`` one's results."""

    def __init__(self, kinds: Kinds, earlier: Results | None) -> None:
        self.kinds, self.earlier, self.is_second = kinds, earlier, earlier is not None
        self.weights = kinds.gathered(kinds.weights)
        # Each of N kinds may make 1 / N of a total's error, and its own error counts by its
        # weight. So it works to the total / (N * weight). ``care`` stands for the weight, as that
        # shrinks when a panel is halved, although the panel was halved because it matters.
        care = np.outer(kinds.toughness.care, kinds.rates.care).ravel()
        self.importance = care.size * kinds.gathered(care)
        matters = self.weights > RAREST
        if earlier:
            large = [self.large(each).reshape(care.size, -1).any(axis=1) for each in earlier]
            matters &= np.any(large, axis=0)
        # The likeliest go first, so that the rest have totals to be small beside.
        self.followed = np.flatnonzero(matters)[np.argsort(-self.weights[matters], kind="stable")]

    def total(self, results: Floats) -> Floats:
        return np.tensordot(self.weights, results, 1) + TINY

    def large(self, results: Floats) -> Any:
        """Where one of N kinds makes over 1 / 2N of a total. The rest together make under half."""
        return 0.5 * self.total(results) < (self.importance * results.T).T

    def others_between_inspections(self, kind: int, failed: Floats) -> Floats:
        """The ``others`` with which to count an interval's failures, given each kind's so far.

        WHOLE is not used there. Saying that its total is 1 lets ``fates`` be rough with it.
        """
        others = np.ones((1, 3))
        others[0, [FAILING, FAILED]] = (self.weights @ failed + TINY) / self.importance[kind]
        return others

    def found_and_missed(self, inspection: int) -> tuple[Floats, Floats]:
        """A start for these two, by kind, which stands for the kinds that are passed over."""
        if self.earlier is None:
            return np.zeros_like(self.weights), np.zeros_like(self.weights)
        _, found, missed = self.earlier
        return found[:, inspection].copy(), missed[:, inspection].copy()


class Sheet:
    """The fates of every kind at some ``columns`` of the times, filled in a kind at a time.

    ``to_compute[kind]`` picks out the columns to compute. In the rest, the first look's stand.
    """

    def __init__(self, focus: Focus, columns: Ints) -> None:
        self.focus = focus
        if focus.earlier:
            self.fates = focus.earlier.fates[:, columns]
            self.to_compute = focus.large(self.fates).any(axis=2)
        else:
            self.fates = np.zeros((focus.weights.size, columns.size, 3))
            self.to_compute = [slice(None)] * focus.weights.size
        self.totals = focus.total(self.fates)

    def others(self, kind: int) -> Floats:
        """The totals, on the scale of this kind's own results."""
        return self.totals[self.to_compute[kind]] / self.focus.importance[kind]

    def enter(self, kind: int, fates: Floats, failed_earlier: float) -> None:
        """``fates`` count from the last inspection, so the failures up to it are added."""
        if not self.focus.is_second:  # a second look began with whole totals
            self.totals += self.focus.weights[kind] * fates
        fates[:, FAILED] += failed_earlier
        self.fates[kind, self.to_compute[kind]] = fates
