"""The growth chapter's overload, moved and sized on the static site."""

import numpy as np
import pytest
from browser.explorers import open_explorer
from playwright.sync_api import expect

from damtol import growth


def life(after, factor):
    alloy, stresses = growth.material("2024-T3"), np.tile([0.0, 110.0], 40_000)
    stresses[2 * after + 1] *= factor
    return growth.grow(
        stresses,
        alloy.walker,
        growth.CentreCrack(0.15),
        initial_size=0.008,
        toughness=alloy.toughness,
        retardation=growth.Willenborg(alloy.yield_stress),
        repeating=False,
    ).cycles


def test_the_crack_stalls_where_the_overload_is_put(tab, site):
    explorer = open_explorer(tab, site, "06-crack-growth", "One overload")

    def curve(after, factor):
        explorer.slide("Applied after", f"{after:,}")
        explorer.slide("Overload", f"{factor:.2f}")
        explorer.settle()
        (mark,) = explorer.marks(1, label="One overload")
        assert mark["x"][-1] == pytest.approx(life(after, factor), rel=0.01)
        return mark["x"], mark["y"]

    for after in (6000, 18_000):
        before, at, later = np.interp([after - 1000, after, after + 1000], *curve(after, 2))
        assert later - at < 0.2 * (at - before)
        (zone,) = explorer.marks(0, name="zone")
        assert zone["x"].min() == pytest.approx(at, rel=0.01)
        expect(explorer.readout).to_contain_text("a gain of")

    curve(18_000, 1)
    expect(explorer.readout).to_contain_text("a gain of 0.")
    curve(24_000, 2)
    expect(explorer.readout).to_contain_text("breaks the panel")
