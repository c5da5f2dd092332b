"""A fleet of 1,000 locations with three inspections each, and one schedule."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
from risk.cases import FILE_FREE, K_OVER_STRESS, POD, REPAIR, SIZES, inspections
from scipy import stats

from damtol import planning, risk


def make_fleet(aircraft=100, locations=10):
    """No two locations are alike, and each has a random toughness."""
    rng = np.random.default_rng(1)

    def location(severity):
        return risk.Location(
            risk.GrowthCurve([0, 2000 * np.log(1000) / severity**3], SIZES),
            stats.lognorm(0.7, scale=rng.uniform(0.002, 0.004)),
            stats.gumbel_r(22 * severity, 1.2 * severity),
            risk.Toughness(stats.norm(50, 3), SIZES, K_OVER_STRESS),
        )

    fleet = []
    for number in range(aircraft):
        usage, age, rate = rng.uniform([0.95, 4000, 400], [1.05, 7000, 700])
        places = {f"hole {i}": location(usage * rng.uniform(0.9, 1.05)) for i in range(locations)}
        due = inspections(*np.rint((age + 5 * rate) * np.array([0.5, 0.7, 0.85])))
        fleet.append(planning.Aircraft(f"N{number}", age, rate, places, dict.fromkeys(places, due)))
    return fleet


def timed(function, *args, **options):
    start = time.perf_counter()
    result = function(*args, **options)
    return result, time.perf_counter() - start


def spread(values):
    return f"{np.median(values):.2f} ({min(values):.2f} to {max(values):.2f})"


def on_processes(fleet):
    """The result, the time that two new workers take to start, and their time for the fleet."""
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        _, start = timed(planning.fleet_risk, make_fleet(2, 1), 5, executor=pool)
        result, wall = timed(planning.fleet_risk, fleet, 5, executor=pool)
    return result, start, wall


def main(rounds=5):
    fleet = make_fleet()
    planning.fleet_risk(fleet[:1], 5)  # compiles
    print("1,000 locations, three inspections each, five years. Target: under 60 s")
    serial, wall = timed(planning.fleet_risk, fleet, 5)
    alone, starts, together = [wall], [], []
    for _ in range(rounds):
        result, start, wall = on_processes(fleet)
        assert result.locations.equals(serial.locations)
        starts.append(start)
        together.append(wall)
        alone.append(timed(planning.fleet_risk, fleet, 5)[1])
    # The host's speed drifts, so each run is set against the serial runs on either side of it.
    base = np.convolve(alone, [0.5, 0.5], "valid")
    print(f"  serial {spread(alone)} s; two processes {spread(together)} s")
    print(f"  gain {spread(base / together)}. Target: 1.7")
    print(f"  with their start of {spread(starts)} s, {spread(base / np.add(starts, together))}")
    with ThreadPoolExecutor(2) as pool:
        result, wall = timed(planning.fleet_risk, fleet, 5, executor=pool)
    assert result.locations.equals(serial.locations)
    print(f"  two threads {wall:.0f} s, a gain of {alone[-1] / wall:.2f}")

    print("One schedule to 1e-7 over 14,000 flights, with random toughness. Target: 0.5 s")
    options = {"pod": POD, "repair_size": REPAIR, "horizon": 14_000}
    walls = [timed(planning.plan_to_limit, FILE_FREE, **options)[1] for _ in range(21)]
    print(f"  {spread(walls)} s")


if __name__ == "__main__":
    main()
