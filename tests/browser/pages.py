"""The book's pages, and what each must be like in a browser."""

import re

from playwright.sync_api import expect

from damtol import _sources

ROOT = _sources.shipped()
SOURCES = sorted(
    {
        *re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text()),
        *(f"book/{path.name}" for path in ROOT.glob("book/*.ipynb")),
    }
)
EXPLORERS = {
    source: (ROOT / source).read_text(encoding="utf-8").count("Explorer (run") for source in SOURCES
}
DESK, PHONE = {"width": 1280, "height": 900}, {"width": 390, "height": 800}


def html_name(source):
    return re.sub(r"\.\w+$", ".html", source)


def visit(page, site, source):
    page.goto(f"{site.url}/{html_name(source)}")
    page.evaluate("window.MathJax?.startup?.promise")
    page.evaluate("document.querySelectorAll('article details').forEach(d => (d.open = true))")


def check_rendering(page):
    expect(page.locator("article .math:not(:has(mjx-container svg))")).to_have_count(0)
    expect(page.locator("[data-mjx-error], [data-mml-node=mtext][fill=red]")).to_have_count(0)
    stray = page.locator("article p, article li, figcaption").evaluate_all(
        r"""nodes => nodes.map(node => {
            const prose = node.cloneNode(true);
            prose.querySelectorAll("code, .math").forEach(part => part.remove());
            return prose.textContent;
        }).filter(text => /\$\S|\*\*\w.*\*\*/.test(text))"""
    )
    assert stray == []
    assert page.locator("article img").evaluate_all(
        "images => images.every(image => image.alt && image.naturalWidth)"
    )
    assert all(text.strip() for text in page.locator("figcaption").all_text_contents())


def check_phone_width(page):
    page.set_viewport_size(PHONE)
    page.wait_for_function("document.documentElement.scrollWidth <= innerWidth")
