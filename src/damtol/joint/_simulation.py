"""Flies a fleet of joints, inspecting on a schedule or whenever reliability runs out."""

import math

import numpy as np
from numpy.typing import ArrayLike

from damtol import _checks as check
from damtol.joint._fleet import Fleet, whole_steps
from damtol.joint._model import LapJoint
from damtol.joint._results import Plan

_ENOUGH_FAILURES = 10


class UnattainableReliability(ValueError):
    """Even an inspection at every time step cannot hold the minimum reliability."""


def _require_joint(lap: object) -> None:
    if not isinstance(lap, LapJoint):
        raise TypeError(
            f"lap must be a LapJoint, such as LapJoint(**READINGS['consistent']), not {lap!r}"
        )


def plan_inspections(
    lap: LapJoint,
    min_reliability: float = 0.95,
    horizon: float = 30_000,
    samples: int = 10_000,
    seed: int | None = None,
    *,
    threads: int | None = None,
) -> Plan:
    """Inspect on the last step before reliability would fall below ``min_reliability``.

    Reliability is counted afresh after each inspection, so see ``Plan.survival`` as well.
    A seed gives the same result on any number of ``threads``.
    """
    _require_joint(lap)
    allowed = 1 - check.fraction("min_reliability", min_reliability)
    needed = math.ceil(_ENOUGH_FAILURES / allowed * (1 - 1e-9))
    if check.whole("samples", samples, 1) < needed:
        raise ValueError(
            f"samples={samples} cannot resolve min_reliability={min_reliability}: it takes at "
            f"least {needed} to see {_ENOUGH_FAILURES} failures before each inspection"
        )
    with Fleet(lap, horizon, samples, seed, threads) as fleet:
        window = fleet.steps
        while True:
            counted = fleet.survivors if lap.reliability_among == "survivors" else samples
            # The slack keeps 500 failures in 10,000 from reading as just below 0.95.
            tolerated = math.floor(counted * allowed * (1 + 1e-9))
            if tolerated == 0:
                raise ValueError(
                    f"only {counted} of samples={samples} joints are left at flight "
                    f"{fleet.flight:g}, too few to resolve min_reliability={min_reliability}"
                )
            until = min(fleet.now + window, fleet.steps)
            safe_steps = int((fleet.foresee(until).cumsum() <= tolerated).sum())
            if fleet.now + safe_steps == fleet.steps:
                break
            if safe_steps == 0:
                raise UnattainableReliability(
                    f"min_reliability={min_reliability} cannot be held: starting from flight "
                    f"{fleet.flight:g} with no failed element, too many joints fail within one "
                    f"time step of {lap.time_step:g} flights"
                )
            if fleet.now + safe_steps == until:
                window *= 2
            else:
                fleet.inspect(fleet.now + safe_steps)
                # Intervals mostly shrink, and looking further ahead than needed is wasted work.
                window = safe_steps + safe_steps // 4 + 1
        if counted < needed / 2:
            check.warn(
                f"only {counted} of samples={samples} joints reach the last inspection, so the "
                f"late times rest on {tolerated} failures each; raise samples"
            )
        return fleet.plan()


def follow_schedule(
    lap: LapJoint,
    times: ArrayLike,
    horizon: float = 30_000,
    samples: int = 10_000,
    seed: int | None = None,
    *,
    threads: int | None = None,
) -> Plan:
    """Inspect at ``times``, each moved back to a whole time step; none at all is allowed."""
    _require_joint(lap)
    flights = check.positive_array("times", times, min_size=0)
    check.require(
        "times", flights, flights <= check.positive("horizon", horizon), "not pass the horizon"
    )
    steps = [whole_steps(lap, time) for time in flights]
    apart = np.diff(steps, prepend=0) > 0
    check.require("times", flights, apart, f"rise by a time step of {lap.time_step:g} or more")
    with Fleet(lap, horizon, samples, seed, threads) as fleet:
        for step in steps:
            fleet.foresee(step)
            fleet.inspect(step)
        fleet.foresee(fleet.steps)
        return fleet.plan()
