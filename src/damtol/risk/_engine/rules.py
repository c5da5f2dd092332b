"""Rules for averaging over what a part keeps for life: its toughness, and its growth rate.

A rule is a list of values with weights. As in chapter 4's program, the values are laid out in z,
the number of standard deviations at which a normal variable is equally rare. Negative z is the
dangerous end (low toughness, fast growth). We try evenly spaced z first, and then panels.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from damtol._checks import Floats
from damtol._random import Quantity

_SIMPSON = np.array([1, 4, 2, 4, 1]) / 12
_HALVED = _SIMPSON - np.array([1, 0, 4, 0, 1]) / 6  # its difference from the three-point rule
_MOST_PANELS = 500
_MOST_ATOMS = 200
_DANGEROUS, _SAFE = 9.8, 6.3  # the z beyond which lie chances of 1e-22 and 1e-10


@dataclass(frozen=True)
class Axis:
    """A quantity to average over."""

    quantity: Quantity
    high_is_dangerous: bool
    steps: tuple[float, ...]  # of the even rules to try, before panels
    bounds: tuple[float, float] = (-np.inf, np.inf)  # beyond which values are not followed
    jumps: ArrayLike = ()  # values at which the results are known to jump

    def rule(self) -> "Rule":
        atoms = self.quantity.atoms
        if atoms is None or atoms[0].size > _MOST_ATOMS:
            return Trapezoid(self, self.steps[0])
        values, chances = atoms
        return Rule(np.clip(values, *self.bounds), chances)

    def values(self, z: Floats) -> Floats:
        law, tail = self.quantity, special.ndtr(-np.abs(z))
        bad, good = (law.isf, law.ppf) if self.high_is_dangerous else (law.ppf, law.isf)
        values = np.append(bad(tail[z < 0]), good(tail[z >= 0]))
        # Some distributions give up in their far tails; the last quantile they reach stands in.
        known = np.isfinite(values)
        return np.clip(np.interp(z, z[known], values[known]), *self.bounds)

    def scores(self, values: Floats) -> Floats:
        above, below = self.quantity.sf(values), self.quantity.cdf(values)
        z = np.where(below < above, special.ndtri(below), -special.ndtri(above))
        return -z if self.high_is_dangerous else z


class Rule:
    """The exact rule for a quantity that takes one value, or a few.

    Errors have one row per panel, a panel being a stretch of z that can be refined by itself.
    """

    step: float | None = None  # the spacing in z, if that is even

    def __init__(self, values: Floats, weights: Floats) -> None:
        self.values, self.weights = values, weights
        # The weight by which to judge whether a value's results are negligible.
        self.care = weights

    def errors(self, results: Floats) -> Floats:
        """The error in the average of ``results``, which have a row for each value."""
        return np.zeros((1, results.shape[-1]))

    def hidden(
        self, ended: Floats, across: Floats, total: Floats, times: Floats, noise: float
    ) -> Floats:
        """An error in the parts failing on one flight, which ``errors`` cannot see.

        With one crack size and one stress, each toughness fails on one exact flight. At one value
        of the rule all have failed already, and at the next none has yet. Both report that no part
        is failing now, and the rule looks exact, although those between them are failing. What
        gives them away is a sudden step in ``ended``, the share failed by the flight's end,
        such as 1, 1, 0, 0 at four values in a row. We count all the probability in such a gap as
        error, until refining has narrowed it.

        ``ended`` is by this rule's value, the other rule's (whose weights are ``across``), and
        time. Steps that are slight beside ``total``, given its relative ``noise``, do not count.
        """
        return np.zeros((1, ended.shape[-1]))

    def refined(self, excess: Floats) -> "Rule | None":
        """A better rule, given each panel's errors as multiples of what is allowed in all."""
        return None


class _Scores(Rule):
    """A rule for a continuous quantity, which leaves gaps between its values."""

    def __init__(self, axis: Axis, z: Floats, weights: Floats) -> None:
        super().__init__(axis.values(z), weights)
        self.axis, self.gap_widths = axis, np.diff(z)
        highest = np.exp(-np.minimum(z[:-1] ** 2, z[1:] ** 2) / 2) / np.sqrt(2 * np.pi)
        self.gap_chances = self.gap_widths * highest

    def _in_gaps(
        self, ended: Floats, across: Floats, total: Floats, times: Floats, noise: float
    ) -> Floats:
        """``hidden``, for each gap. Arrays are by gap, the other rule's value, and time.

        If ``ended`` is 1, 1, 0, 0, then it falls by 0, 1, 0 across the three gaps, and the middle
        one stands out. At worst, all of that fall happens on this very flight to every part in the
        gap: so the error is the fall times the chance of the gap. If ``ended`` is 0.9, 0.7, 0.4,
        0.2, no fall stands out, and ``errors`` can be trusted. The other four tests only turn away
        false alarms, each of which would cost a round of refining.
        """
        ended = ended * across[:, None]
        worse, better = ended[:-1], ended[1:]  # on the dangerous side of each gap, and the safe
        fall = worse - better
        around = np.abs(np.concatenate([fall[:1], fall, fall[-1:]]))
        stands_out = fall > 2 * (around[:-2] + around[2:])  # from the gaps on either side
        above_noise = fall > 4 * noise * worse
        care = self.care[:, None, None]
        matters = fall * np.maximum(care[:-1], care[1:]) > noise / 3 * total
        # ``fates`` skips work on very rare values, which can make the neighbouring fall look small
        # and this one stand out. The next value beyond ``worse`` has lost at least as many parts,
        # so if that much was too large to skip, the comparison was fair.
        care_of_next = np.concatenate([care[:1], care[:-2]])
        computed = care_of_next * worse > noise / 20 * total
        # If a unit of z changes ln(life) by s, the parts that fail on flight t span 1 / (s t) in z.
        # Real scatter has s far below 50, so a gap under 1 / (50 t) is too narrow to hide them.
        wide = self.gap_widths[:, None, None] * times > 0.02
        sudden = stands_out & above_noise & matters & computed & wide
        return (fall * self.gap_chances[:, None, None] * sudden).sum(axis=1)


class Trapezoid(_Scores):
    """Evenly spaced z. On a smooth bell-shaped integrand nothing converges faster."""

    def __init__(self, axis: Axis, step: float) -> None:
        z = step * np.arange(-round(_DANGEROUS / step), round(_SAFE / step) + 1, dtype=np.float64)
        super().__init__(axis, z, special.softmax(-(z**2) / 2))
        self.step = step

    def errors(self, results: Floats) -> Floats:
        # The rule errs by the waves in the integrand that are too short for its spacing. Longer
        # waves are larger, so measure the Fourier term at 0.9 of the highest frequency it can see.
        phase = 0.9 * np.pi * np.arange(self.weights.size)
        ripple = np.hypot(*(self.weights * [np.cos(phase), np.sin(phase)]) @ results)
        beyond_the_ends = self.weights[[0, -1]] @ np.abs(results[[0, -1]])
        return (ripple + beyond_the_ends)[None]

    def hidden(
        self, ended: Floats, across: Floats, total: Floats, times: Floats, noise: float
    ) -> Floats:
        return self._in_gaps(ended, across, total, times, noise).sum(axis=0, keepdims=True)

    def refined(self, excess: Floats) -> Rule:
        if finer := self.axis.steps[self.axis.steps.index(self.step) + 1 :]:
            return Trapezoid(self.axis, finer[0])
        known = self.axis.scores(np.append(self.axis.jumps, self.axis.quantity.breaks))
        edges = np.union1d(np.arange(-10.0, 9.6, 1.5), known[np.abs(known) < 9.5][:_MOST_PANELS])
        return Simpson(self.axis, edges, _MOST_PANELS + edges.size)


class Simpson(_Scores):
    """Panels of five z, halved wherever the integrand has a step, a kink or a spike."""

    def __init__(self, axis: Axis, edges: Floats, most: int) -> None:
        self.edges, self.most = edges, most
        inset = np.minimum(1e-3 * np.diff(edges), 1e-7)  # a jump may sit on the very edge
        z = np.linspace(edges[:-1] + inset, edges[1:] - inset, 5, axis=1)
        self.scale = np.diff(edges)[:, None] * np.exp(-(z**2) / 2)
        self.scale /= (self.scale @ _SIMPSON).sum()
        super().__init__(axis, z.ravel(), (self.scale * _SIMPSON).ravel())
        # A narrow panel has little weight, but it is there to pin down a step.
        self.care = np.maximum(self.weights, 0.3 * np.exp(-(z.ravel() ** 2) / 2))

    def errors(self, results: Floats) -> Floats:
        by_panel = results.reshape(*self.scale.shape, results.shape[-1])
        return np.abs(np.einsum("pn,pnc->pc", self.scale * _HALVED, by_panel))

    def hidden(
        self, ended: Floats, across: Floats, total: Floats, times: Floats, noise: float
    ) -> Floats:
        gaps = self._in_gaps(ended, across, total, times, noise)
        return np.add.reduceat(gaps, np.arange(0, len(gaps), 5))

    def refined(self, excess: Floats) -> Rule | None:
        if self.edges.size > self.most:
            return None
        # Halve the worst panels, and any other that takes much of what is allowed.
        split = (excess > np.minimum(excess.max(axis=0) / 4, 0.15)).any(axis=1)
        middles = (self.edges[:-1] + self.edges[1:])[split] / 2
        return Simpson(self.axis, np.union1d(self.edges, middles), self.most)
