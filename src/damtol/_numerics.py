"""Small formulas that several modules need."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from damtol._checks import Floats


def shaped(result: Floats, *given: ArrayLike) -> Any:
    """One number if only numbers were ``given``, and otherwise the array."""
    return result if any(map(np.ndim, given)) else float(result[0])


def log1mexp(t: Floats) -> Floats:
    """ln(1 - exp(-t)), accurate for small and large t."""
    return np.where(t > np.log(2), np.log1p(-np.exp(-t)), np.log(-np.expm1(-t)))


def binomial_limits(count: ArrayLike, size: int, confidence: ArrayLike) -> tuple[Floats, Floats]:
    """Clopper and Pearson's exact two-sided limits on a proportion."""
    k, tail = np.asarray(count), (1 - np.asarray(confidence)) / 2
    lower = np.where(k > 0, special.betaincinv(np.maximum(k, 1), size - k + 1, tail), 0.0)
    return lower, np.where(k < size, special.betainccinv(k + 1, np.maximum(size - k, 1), tail), 1.0)
