"""The parts of an explorer, on a bare page such as a slide."""

import pytest
from browser.explorers import Explorer
from matplotlib.figure import Figure
from playwright.sync_api import expect

from damtol.book import Choice, Plot, Script, Slider, Times, explore, explorer
from damtol.book._assets import EXPLORER_SCRIPTS, copy_assets

HOSTILE = "<img src=x onerror=alert(1)> $$5$$"


@pytest.fixture
def bare(tab, tmp_path, monkeypatch):
    """Opens a page that holds what ``call`` displays, and returns the figure."""

    def open_page(call, draw, **arguments):
        bundles = []
        monkeypatch.setenv("DAMTOL_STATIC", "1")
        monkeypatch.setattr(f"{call.__module__}.display", lambda out, raw: bundles.append(out))
        call(draw, caption="A plot.", alt="A line.", **arguments)
        copy_assets(tmp_path)
        head = '<!doctype html><meta charset="utf-8"><link rel="stylesheet" href="outputs.css">'
        names = EXPLORER_SCRIPTS if call is explorer else ["damtol.js"]
        scripts = "".join(f'<script src="{name}"></script>' for name in names)
        file = tmp_path / "page.html"
        file.write_text(head + bundles[0]["text/html"] + scripts, encoding="utf-8")
        tab.goto(file.as_uri())
        return tab.locator("figure")

    yield open_page
    assert (tab.errors, tab.outside) == ([], [])


def test_pointing_reads_a_log_axis_a_click_chooses_and_text_stays_text(bare):
    def draw(power, side):
        plot = Plot("Time", HOSTILE, xlim=(0, 10), ylim=(1e-9, 1), log="y", title=HOSTILE)
        plot.line([0, 10], [1e-9, 10.0**power], label=HOSTILE)
        plot.rectangle((0, 2), (0.01, 1), choose={"side": "left"})
        return plot, f"{side} {HOSTILE}"

    shown = Explorer(
        bare(
            explorer,
            draw,
            power=Slider("Power", range(-20, 1)),
            side=Choice("Side", ["right", "left"]),
        )
    )
    before = shown.plots.screenshot()
    shown.slide("Power", "-1")
    assert shown.plots.screenshot() != before
    shown.point(5, 1e-5)
    _, time, value = (line.split(": ")[-1] for line in shown.tip.inner_text().splitlines())
    assert (float(time), float(value)) == pytest.approx((5, 1e-5), rel=0.05)
    shown.click(1, 0.1)
    expect(shown.readout).to_have_text(f"left {HOSTILE}")
    expect(shown.figure.get_by_role("button", pressed=True)).to_have_text("left")
    expect(shown.figure.locator(".damtol-alive img")).to_have_count(0)


def test_times_are_added_dragged_stepped_and_removed(bare, tmp_path):
    script = tmp_path / "count.js"
    script.write_text("""function draw({ times }, data, [plot]) {
        plot.update("marks", { x: times, y: times.map(() => data.level) });
        return times.join(" ");
    }""")

    def draw(times):
        plot = Plot("Flights", "Level", xlim=(0, 1000), ylim=(0, 1))
        plot.points(times, 0.5, name="marks")
        return plot

    times = Times("Visits", 100, 900, step=50, start=[500])
    shown = Explorer(bare(explorer, draw, times=times, script=Script(script, {"level": 0.5})))
    shown.click(210, 0.3)
    expect(shown.readout).to_have_text("200 500")
    shown.drag((200, 0.8), (990, 0.8))
    expect(shown.readout).to_have_text("500 900")
    shown.handles.first.press("ArrowLeft")
    assert shown.marks(name="marks")[0]["x"].tolist() == [450, 900]
    shown.handles.first.press("Delete")
    shown.press("Add")
    shown.press("Remove 900")
    expect(shown.readout).to_have_text("500")


def test_explore_steps_through_its_pictures(bare):
    def draw(word):
        figure = Figure(figsize=(1, 0.5))
        figure.text(0, 0, word)
        return figure

    figure = bare(explore, draw, word=["one", "two"])
    first = figure.locator("img").get_attribute("src")
    figure.get_by_role("slider", name="word").press("ArrowRight")
    expect(figure.locator("output")).to_have_text("two")
    expect(figure.locator("img")).not_to_have_attribute("src", first)
