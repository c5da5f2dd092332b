"""Small formulas that several modules need."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from damtol._checks import Floats


def shaped(result: Floats, *given: ArrayLike) -> Any:
    """One number if only numbers were ``given``, and otherwise the array."""
    return result if any(map(np.ndim, given)) else float(result[0])


def at_each(function: Callable[[Any], Any], sizes: Floats) -> Any:
    """A caller's function of an array, or of one size at a time if it uses ``if`` or ``math``."""
    try:
        return function(sizes)
    except (TypeError, ValueError):
        return np.array([function(size) for size in sizes.tolist()])


def log1mexp(t: Floats) -> Floats:
    """ln(1 - exp(-t)), accurate for small and large t."""
    return np.where(t > np.log(2), np.log1p(-np.exp(-t)), np.log(-np.expm1(-t)))


def binomial_limits(count: ArrayLike, size: int, confidence: ArrayLike) -> tuple[Floats, Floats]:
    """Clopper and Pearson's exact two-sided limits on a proportion."""
    k, tail = np.asarray(count), (1 - np.asarray(confidence)) / 2
    lower = np.where(k > 0, special.betaincinv(np.maximum(k, 1), size - k + 1, tail), 0.0)
    return lower, np.where(k < size, special.betainccinv(k + 1, np.maximum(size - k, 1), tail), 1.0)
