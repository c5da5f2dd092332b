"""No probability is lost: awkward distributions in every random input, against direct sums."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from risk.cases import FILE_FREE, K_OVER_STRESS, POD, REPAIR, SIZES
from scipy import stats

from damtol import planning, risk, tails
from damtol.risk._engine import tabulate

pytestmark = pytest.mark.filterwarnings("error")
LIFE, LOOK, TIMES = 60, 12, np.array([5, 12, 17, 24])
# For each input: a typical value, and a dangerous one.
INPUTS = {
    "initial": (0.01, 0.06),
    "repair": (0.02, 0.15),
    "toughness": (55.0, 25.0),
    "rate": (1.0, 1.9),
    "stress": (12.0, 40.0),
}


def awkward(form, usual, rogue, rare):
    """A distribution, and the values and probabilities of a fine histogram of it."""
    if form == "atoms":
        values, chances = np.array([usual, rogue]), np.array([1 - rare, rare])
        return stats.rv_discrete(values=(values, chances)), values, chances
    low, high = sorted([usual, rogue])
    if form == "mixture":
        parts = [stats.Normal(mu=usual, sigma=usual / 20), stats.Normal(mu=rogue, sigma=rogue / 50)]
        law, edges = stats.Mixture(parts, weights=[1 - rare, rare]), [low / 2, 1.5 * high]
    elif form == "truncated":
        sd, edges = (high - low) / 4, [0.9 * low, high]
        law = stats.truncnorm((edges[0] - usual) / sd, (edges[1] - usual) / sd, usual, sd)
    else:
        edges, counts = [0.9 * low, low, high, 1.05 * high], [1 - rare, 0, rare]
        law = stats.rv_histogram((counts[:: 1 if usual < rogue else -1], edges), density=False)()
    edges = np.unique(np.linspace(edges[:-1], edges[1:], 40_000 // len(edges)))
    below, above = law.cdf(edges), law.ccdf(edges) if form == "mixture" else law.sf(edges)
    chances = np.where(below[1:] < 0.5, np.diff(below), -np.diff(above))
    return law, (edges[:-1] + edges[1:]) / 2, chances


def direct_sum(values, exceedance, remove):
    """Fly every combination of values. One inspection finds 90% of the cracks."""

    def born(name, share):
        axes = [values[key] for key in (name, "toughness", "rate")]
        grids = np.meshgrid(*(axis[0] for axis in axes)), np.meshgrid(*(axis[1] for axis in axes))
        return np.array([*grids[0], share * np.prod(grids[1], axis=0)]).reshape(4, -1)

    parts, risks = born("initial", 1), []
    for flight in range(1, TIMES.max() + 1):
        size, toughness, rate, chance = parts
        size *= 1000 ** (rate / LIFE)
        fails = np.where(size > 1, 1, exceedance(toughness / (1.3 * np.sqrt(np.pi * size))))
        risks.append(chance @ fails / chance.sum())
        chance *= 1 - remove * fails
        if flight == LOOK:
            repaired = born("repair", 0.9 * chance.sum())
            chance *= 0.1
            parts = np.hstack([parts, repaired])
    return np.array(risks)[TIMES - 1]


@pytest.mark.slow
@pytest.mark.parametrize("form", ["atoms", "mixture", "truncated", "histogram"])
@pytest.mark.parametrize("name", INPUTS)
def test_awkward_distributions_match_a_direct_sum(name, form, seed=0):
    rng = np.random.default_rng([seed, list(INPUTS).index(name), len(form)])
    remove, rare = rng.random() < 0.6, 10 ** rng.uniform(-9, -2)
    laws = {key: usual for key, (usual, _) in INPUTS.items()}
    values = {key: ([usual], [1.0]) for key, usual in laws.items()}
    laws["stress"] = stats.gumbel_r(22, 2.5)
    usual, rogue = INPUTS[name] * rng.uniform(0.9, 1.1, 2)
    laws[name], *values[name] = awkward(form, usual, rogue, rare)
    exceedance = getattr(laws["stress"], "sf", None) or laws["stress"].ccdf
    location = risk.Location(
        risk.GrowthCurve([0, LIFE], SIZES),
        laws["initial"],
        laws["stress"],
        risk.Toughness(laws["toughness"], SIZES, K_OVER_STRESS),
        growth_scatter=laws["rate"],
    )
    result = risk.sfpof(
        location,
        TIMES,
        definition="freudenthal" if remove else "lincoln",
        inspections=[risk.Inspection(LOOK, 0.9, laws["repair"])],
    )
    with np.errstate(all="ignore"):
        exact = direct_sum(values, exceedance, remove)
    np.testing.assert_allclose(result.sfpof, exact, rtol=0.01, atol=1e-16)


def known_size(size, flight=5000):
    z = np.linspace(-9, 9, 901)
    strength = (50 + 3 * z) / (1.3 * np.sqrt(np.pi * size * np.exp(flight / 2000)))
    return np.average(FILE_FREE.peak_stress.sf(strength), weights=stats.norm.pdf(z))


ROGUE = replace(FILE_FREE, initial_size=stats.rv_discrete(values=([0.005, 0.05], [0.999, 0.001])))


def test_one_rogue_flaw_in_a_thousand_is_counted_and_planned_for():
    result = risk.sfpof(ROGUE, 5000, definition="lincoln")
    exact = 0.999 * known_size(0.005) + 0.001 * known_size(0.05)
    assert result.sfpof[0] == pytest.approx(exact, rel=0.01)
    options = {"pod": POD, "repair_size": REPAIR, "horizon": 5000, "check_every": 50}
    assert planning.plan_to_limit(ROGUE, **options).times.size > 0


class Undeclared:
    """Two sizes, offered only through the methods of a continuous distribution."""

    def __init__(self, rogue, rare):
        self.rogue, self.rare = rogue, rare

    def sf(self, size):
        return np.select([size < 0.002, size < self.rogue], [1, self.rare], 0.0)

    def isf(self, chance):
        return np.where(chance < self.rare, self.rogue, 0.002)


@settings(max_examples=10)
@given(st.floats(0.03, 0.07), st.floats(-11, -2))
def test_an_atom_that_is_not_declared_is_found(rogue, exponent):
    location = replace(FILE_FREE, initial_size=Undeclared(rogue, 10**exponent))
    result = risk.sfpof(location, 5000, definition="lincoln")
    assert result.sfpof[0] == pytest.approx(10**exponent * known_size(rogue), rel=0.01, abs=1e-18)


@pytest.fixture
def leaking(monkeypatch):
    """Tabulate as before, but drop the cells of the largest cracks, one part in ten million."""
    table_of = tabulate.table_of

    def leaky(lo, hi, left, right):
        table = table_of(lo, hi, left, right)
        gone = (table["lo"] > 9500) & (table["right"] < -20) & (table["right"] < table["left"])
        table["left"][gone] = table["right"][gone] = -80
        return table

    monkeypatch.setattr(tabulate, "table_of", leaky)


def test_a_loss_deep_in_a_tail_never_comes_back_as_converged(leaking):
    with pytest.warns(risk.AccuracyWarning, match="could not be accounted for"):
        assert not risk.sfpof(FILE_FREE, 2000).converged


def test_planning_reports_an_unconverged_risk(leaking):
    method = {"pod": POD, "repair_size": REPAIR, "horizon": 300}
    for planner in planning.plan_to_limit, planning.plan_periodic:
        with pytest.warns(risk.AccuracyWarning, match="has not converged"):
            assert not planner(FILE_FREE, 1e-4, **method).converged
    with pytest.warns(risk.AccuracyWarning, match="first at 'spar' of aircraft 'A'"):
        planning.fleet_risk([planning.Aircraft("A", 100, 100, {"spar": FILE_FREE})], 1)
    with pytest.warns(risk.AccuracyWarning, match="4 of 4 draws"):
        planning.risk_band([(FILE_FREE, [])] * 4, 100, confidence=0.5)


def lincoln(pod=None, repair=REPAIR, toughness=None, **changes):
    if toughness:
        changes["strength"] = risk.Toughness(toughness, SIZES, K_OVER_STRESS)
    checks = [] if pod is None else [risk.Inspection(4000, pod, repair)]
    location = replace(FILE_FREE, **changes)
    return risk.sfpof(location, 5000, definition="lincoln", inspections=checks).sfpof[0]


SAME = {
    "fixed stress": ({"peak_stress": 26.0}, {"peak_stress": stats.norm(26, 1e-6)}),
    "fixed repair": ({"pod": POD, "repair": 0.02}, {"pod": POD, "repair": stats.norm(0.02, 1e-7)}),
    "newer toughness": ({"toughness": stats.Normal(mu=50, sigma=3)}, {}),
    "newer size": ({"initial_size": stats.exp(stats.Normal(mu=np.log(0.003), sigma=0.7))}, {}),
    "pod with if": ({"pod": lambda a: 1 if a > 0.1 else 0}, {"pod": lambda a: 1.0 * (a > 0.1)}),
    "pod as a distribution": ({"pod": POD.__self__}, {"pod": POD}),
    "constant pod": ({"pod": 0.5}, {"pod": lambda a: np.full_like(a, 0.5)}),
}


@pytest.mark.parametrize("case", SAME)
def test_every_form_of_an_input_gives_the_same_risk(case):
    one, other = SAME[case]
    assert lincoln(**one) == pytest.approx(lincoln(**other), rel=0.01)


def test_a_fixed_size_and_a_fitted_tail():
    assert lincoln(initial_size=0.05) == pytest.approx(known_size(0.05), rel=0.01)
    fit = tails.fit(FILE_FREE.peak_stress.ppf((np.arange(4000) + 0.5) / 4000), "gumbel")
    assert lincoln(peak_stress=fit) == pytest.approx(lincoln(), rel=0.05)
