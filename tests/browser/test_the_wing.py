"""The impact chapter's wing: choose a zone and a probability, and read the design energy."""

import pandas as pd
import pytest
from browser.explorers import open_explorer
from playwright.sync_api import expect

from damtol import _sources, impact, tails
from damtol.book.wing import zone_outlines

LAWS = [
    tails.through_points("weibull", [18, 36], [0.1, 0.01]),
    tails.through_points("lognormal", [180, 1140], [0.1, 0.01]),
]


def energies(zone, probability):
    table = pd.read_csv(_sources.shipped() / "data/02-impact-energy/wing-zones.csv")
    chances = table.set_index(["element", "position", "surface"])["probability"].fillna(0.009)
    share = chances[zone] / chances.sum()
    return [impact.ImpactThreat(law, 1e-3 * share).energy_at(probability) for law in LAWS]


def click_zone(explorer, zone):
    x, aft = zone_outlines()[zone].mean(axis=0)
    explorer.click(x, -aft)
    explorer.settle()


def test_a_zone_and_a_probability_give_the_packages_energy(tab, site):
    explorer = open_explorer(tab, site, "02-impact-energy", "each zone of the wing")
    expect(explorer.readout).to_contain_text("36.0 J from the limited sample, or 1,140 J")

    for zone, probability in [
        (("flap", "inboard", "top"), 1e-5),
        (("slat", "outboard", "bottom"), 2e-7),
        (("wingbox", "inboard", "top"), 1e-9),
    ]:
        explorer.press(zone[2])
        explorer.slide("Probability", f"{probability:.0e}")
        click_zone(explorer, zone)
        expected = energies(zone, probability)
        expect(explorer.readout).to_contain_text(f"{zone[1].capitalize()} {zone[0]}, {zone[2]}")
        expect(explorer.readout).to_contain_text(f"{expected[0]:.1f} J from the limited")
        (design,) = explorer.marks(1, name="design")
        assert design["x"] == pytest.approx(expected, rel=0.01)
        (chosen,) = explorer.marks(0, name="chosen")
        assert chosen["x"][:4] == pytest.approx(zone_outlines()[zone][:, 0], rel=0.01)

    # The wingbox is hit less than once in a life.
    explorer.slide("Probability", "1e-05")
    expect(explorer.readout).to_contain_text("no energy has it")
    assert not explorer.marks(1, name="design")

    explorer.press("air brake")
    explorer.press("bottom")
    expect(explorer.readout).to_contain_text("top surface only")
