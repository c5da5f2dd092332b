"""Two phases of a crack's path, joined into one curve and one strength."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from damtol import risk

NEAR = risk.GrowthCurve([0, 3000], [0.0003, 0.3])  # tenfold in 1,000 flights
FAR = risk.GrowthCurve([500, 1300], [0.0001, 1.0])  # tenfold in 200
FIRST = risk.Phase(NEAR, risk.ResidualStrength([0, 0.4], [50, 34]))
SECOND = risk.Phase(FAR, risk.ResidualStrength([0, 1], [32, 22]))


def join(first=FIRST, second=SECOND, **changes):
    return risk.join_phases(first, second, **{"gap": 0.25, "continuing_damage": 0.01} | changes)


def test_a_case_worked_by_hand():
    joined = join(continuing_damage=0.001, grown_for=1000)
    sizes = joined.growth.size_at([-1000, 2000, 3000, 3000.001, 3200])
    np.testing.assert_allclose(sizes, [3e-5, 0.03, 0.3, 0.56, 0.65], rtol=1e-4)
    assert joined.growth.critical_time == pytest.approx(3400)
    assert joined.growth.critical_size == pytest.approx(1.55)
    strengths = joined.strength.stress_at([0.1, 0.3, 0.301, 0.56, 1.05])
    np.testing.assert_allclose(strengths, [46, 38, 31.9, 31.9, 27])


@settings(max_examples=30, derandomize=True)
@given(
    st.floats(0, 2),
    st.floats(1e-4, 0.9),
    st.floats(0.001, 0.999),
    st.sampled_from(["log", "linear"]),
    st.sampled_from(["log", "linear"]),
)
def test_each_phase_keeps_its_own_growth_and_strength(gap, damage, share, one, other):
    near = risk.GrowthCurve([0, 900, 3000], [0, 0.02, 0.4], 0.3, interpolation=one)
    far = risk.GrowthCurve([50, 400, 700], [1e-4, 0.1, 1.2], 1, interpolation=other)
    phases = risk.Phase(near, FIRST.strength), risk.Phase(far, SECOND.strength)
    joined = join(*phases, gap=gap, continuing_damage=damage)
    early = share * near.critical_time
    assert joined.growth.size_at(early) == pytest.approx(near.size_at(early))
    since = share * (far.critical_time - far.time_at(damage))
    beyond = far.size_at(far.time_at(damage) + since)
    size = joined.growth.size_at(near.critical_time + since)
    assert size == pytest.approx(0.3 + gap + beyond, rel=5e-4)
    assert joined.strength.stress_at(size) == pytest.approx(32 - 10 * beyond, rel=5e-4)


def test_lists_join_in_pairs_and_a_random_toughness_stays_random():
    toughness = stats.norm(50, 3)
    near = risk.Toughness(toughness, [0, 0.5], [0, 2])
    far = risk.Toughness(toughness, [0, 1], [5, 6])
    phases = risk.Phase(NEAR, [near, FIRST.strength]), risk.Phase(FAR, [far, SECOND.strength])
    fracture, yielding = join(*phases).strength
    assert fracture.toughness is toughness
    expected = [40 / np.sqrt(8 * 0.2), 40 / np.sqrt(25 + 11 * 0.5)]
    np.testing.assert_allclose(fracture.stress_at([0.2, 1.05], 40), expected)
    assert yielding.stress_at(1.05) == pytest.approx(27)


@pytest.mark.parametrize("definition", ["lincoln", "freudenthal"])
def test_the_risk_equals_a_sum_over_flights_that_joins_nothing(definition):
    flaw, peak = stats.lognorm(0.8, scale=0.0003), stats.gumbel_r(18, 1.2)
    # Parts are one flight apart on the first curve, and each stands for those within half a flight.
    edges = np.arange(-2000, 2001)
    weight = -np.diff(flaw.sf(NEAR.size_at(edges)))
    age = edges[:-1, None] + 0.5 + np.arange(1701, 2201)  # the 500 flights that matter
    near = 0.0003 * 10 ** (age / 1000)
    far = np.minimum(0.01 * (near / 0.3) ** 5, 1)
    chance = np.where(far < 1, peak.sf(np.where(near < 0.3, 50 - 40 * near, 32 - 10 * far)), 1)
    alive = np.prod(1 - chance[:, :-1], axis=1) if definition == "freudenthal" else 1
    expected = np.sum(weight * alive * chance[:, -1]) / np.sum(weight * alive)
    joined = join()
    location = risk.Location(joined.growth, flaw, peak, joined.strength)
    result = risk.sfpof(location, 2200, definition=definition)
    assert result.sfpof[0] == pytest.approx(expected, rel=0.015)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"first": NEAR}, "first must be a Phase"),
        ({"gap": -1}, "gap"),
        ({"continuing_damage": 0}, "continuing_damage"),
        ({"continuing_damage": np.nan}, "continuing_damage"),
        ({"continuing_damage": 5}, "nothing is left"),
        ({"continuing_damage": 1e-5}, "starts at size 0.0001"),
        ({"grown_for": -1}, "grown_for"),
        ({"grown_for": 2000}, "passes the end of the first curve"),
        ({"second": risk.Phase(FAR, risk.Toughness(50, [0, 1], [5, 6]))}, "same kinds"),
        (
            {
                "first": risk.Phase(NEAR, risk.Toughness(40, [0, 1], [0, 3])),
                "second": risk.Phase(FAR, risk.Toughness(50, [0, 1], [5, 6])),
            },
            "one toughness",
        ),
    ],
)
def test_phases_that_cannot_be_joined_say_why(changes, message):
    with pytest.raises((TypeError, ValueError), match=message):
        join(**changes)


@pytest.mark.parametrize(
    ("growth", "strength", "message"),
    [
        (FIRST.strength, NEAR, "growth must be"),
        (NEAR, 50, "strength must be"),
        (NEAR, [], "strength must be"),
        (FAR, FIRST.strength, "stops at size 0.4"),
    ],
)
def test_a_phase_checks_its_parts(growth, strength, message):
    with pytest.raises((TypeError, ValueError), match=message):
        risk.Phase(growth, strength)


def test_a_phase_takes_a_table_that_rounding_left_short():
    first = risk.Phase(NEAR, risk.ResidualStrength([0, 0.298], [50, 50 - 40 * 0.298]))
    second = risk.Phase(FAR, risk.ResidualStrength([0, 0.995], [32, 32 - 10 * 0.995]))
    np.testing.assert_allclose(join(first, second).strength.stress_at([0.3, 1.55]), [38, 22])
