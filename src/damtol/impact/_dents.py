"""From the depth of a dent in a metal skin to the energy that made it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from damtol import _checks as check
from damtol._checks import Floats
from damtol._numerics import shaped


def dent_energy(depth: ArrayLike, thickness: ArrayLike, *, yield_stress: float = 300.0) -> Any:
    """The plastic work, in joules, of a conical dent: (pi / 2) yield_stress w d (w + d).

    Depth d and skin thickness w are in mm and the yield stress in MPa. This teaching model is the
    book's own, not the paper's. It ignores elastic energy, hardening, supports and tearing, and has
    not been checked against tests: for real work, put test results in a ``DentTable``.
    """
    d, w = _dents(depth, thickness)
    stress = check.positive("yield_stress", yield_stress)
    _warn_of_units(d.max(), w.max(), stress)
    return shaped(np.pi / 2 * stress * w * d * (w + d) / 1000, depth, thickness)


@dataclass(frozen=True, eq=False)
class DentTable:
    """A calibration: ``energies[i]`` makes a dent ``depths[i]`` deep in a skin ``thicknesses[i]``.

    Rows come in any order. Each thickness needs two or more depths, which may differ from those of
    the others. Units are the caller's.
    """

    depths: ArrayLike
    thicknesses: ArrayLike
    energies: ArrayLike

    def __post_init__(self) -> None:
        names = ("depths", "thicknesses", "energies")
        columns = {name: check.positive_array(name, getattr(self, name), 2) for name in names}
        check.same_length(**columns)
        _warn_of_order(**{name: getattr(self, name) for name in names})
        order = np.lexsort((columns["depths"], columns["thicknesses"]))
        for name, values in columns.items():
            object.__setattr__(self, name, values[order])
        for gauge in np.unique(self.thicknesses):
            depths, energies = self._curve(gauge)
            if depths.size < 2:
                raise ValueError(f"thickness {gauge:g} needs two or more depths, but has one")
            bad = np.flatnonzero((np.diff(depths) == 0) | (np.diff(energies) <= 0))
            if bad.size:
                i = bad[0]
                raise ValueError(
                    f"at thickness {gauge:g}, energy must rise with depth, once per depth, but "
                    f"depth {depths[i]:g} has {energies[i]:g} and {depths[i + 1]:g} has "
                    f"{energies[i + 1]:g}: average or smooth repeated tests first"
                )

    def energy(self, depth: ArrayLike, thickness: ArrayLike) -> Any:
        """Interpolate on log scales, in depth and then in thickness. Refuses to extrapolate."""
        d, w = _dents(depth, thickness)
        gauges = np.unique(self.thicknesses)
        inside = (w >= gauges[0]) & (w <= gauges[-1])
        check.require("thickness", w, inside, f"lie in the table, {gauges[0]:g} to {gauges[-1]:g}")
        log_energy = np.zeros_like(d)
        for gauge, marker in zip(gauges, np.eye(gauges.size), strict=True):
            weight = np.interp(np.log(w), np.log(gauges), marker)
            depths, energies = self._curve(gauge)
            inside = (weight == 0) | ((d >= depths[0]) & (d <= depths[-1]))
            rule = f"lie in the table, {depths[0]:g} to {depths[-1]:g} at thickness {gauge:g}"
            check.require("depth", d, inside, rule)
            log_energy += weight * np.interp(np.log(d), np.log(depths), np.log(energies))
        return shaped(np.exp(log_energy), depth, thickness)

    def _curve(self, gauge: float) -> tuple[Floats, Floats]:
        rows = np.asarray(self.thicknesses) == gauge
        return np.asarray(self.depths)[rows], np.asarray(self.energies)[rows]


def _dents(depth: ArrayLike, thickness: ArrayLike) -> tuple[Floats, ...]:
    d, w = check.positive_array("depth", depth), check.positive_array("thickness", thickness)
    if np.ndim(depth) and np.ndim(thickness):
        check.same_length(depth=d, thickness=w)
    _warn_of_order(depth=depth, thickness=thickness)
    return tuple(np.broadcast_arrays(d, w))


def _warn_of_order(**columns: ArrayLike) -> None:
    """Columns are paired by position, so sorting only one of them pairs the wrong rows."""
    labels = [column.index for column in columns.values() if isinstance(column, pd.Series)]
    if any(not other.equals(labels[0]) and set(other) == set(labels[0]) for other in labels[1:]):
        check.warn(
            f"{' and '.join(columns)} list the same rows in different orders, and are paired by "
            "position. Take them from one table, or call .sort_index() on each."
        )


def _warn_of_units(deepest: float, thickest: float, stress: float) -> None:
    """Sizes that no aircraft's metal skin has in mm and MPa."""
    in_mm = "in mm: multiply inches by 25.4, or metres by 1000"
    if not 0.3 <= thickest <= 100:
        check.warn(f"the greatest thickness is {thickest:g}, but sizes must be {in_mm}.")
    elif deepest < 0.01:
        check.warn(f"the greatest depth is {deepest:g}, but sizes must be {in_mm}.")
    if not 80 <= stress <= 2500:
        check.warn(
            f"yield_stress is {stress:g}, but it must be in MPa, as in yield_stress=300: "
            "multiply ksi by 6.895, or divide Pa by 1e6."
        )
