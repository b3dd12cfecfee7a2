"""Reports in a real browser: nothing fetched, no error, nothing cut off."""

import shutil

import pytest

import fieldvital as fv
from tests.project import ROOT

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on PATH")

PRINTED_WIDTH = 703  # A4 less the page's margins, in CSS pixels.
HOSTILE = "<script>throw 1</script><img src=missing.png>" + "W" * 80
GROUPED = f"""
[study]
name = "{HOSTILE}"
[individuals]
file = "herds.csv"
by = "herd"
"""
HERD = """a,F,2000-01-01,2008-03-01,dead,,{0}
b,F,2004-05-01,2010-01-01,alive,a,{0}
c,M,2006-05-01,2007-01-01,dead,a,{0}
"""


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        yield driver.chromium.launch(executable_path=CHROMIUM, args=quiet)


@pytest.fixture(scope="module", params=["simulated_primates", "simulated_songbirds", "simulated_plants", "grouped"])
def report(request, tmp_path_factory):
    folder, study = tmp_path_factory.mktemp(request.param), ROOT / "config" / f"{request.param}.toml"
    if request.param == "grouped":
        header = "id,sex,birth_date,exit_date,fate,mother_id,herd\n"
        (folder / "herds.csv").write_text(header + HERD.format(HOSTILE))
        study = folder / "study.toml"
        study.write_text(GROUPED)
    fv.run(study, replicates=0).write(folder / "out")
    return (folder / "out" / "report.html").as_uri()


@pytest.fixture
def page(browser):
    with browser.new_context(offline=True) as context:
        yield context.new_page()


@pytest.mark.parametrize("width", [1200, 375])
def test_the_page_stands_alone_and_fits(page, report, width):
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("console", lambda message: errors.append(message.text))
    page.set_viewport_size({"width": width, "height": 900})
    page.goto(report)
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    assert [url for url in requests if not url.startswith("data:")] == [report]
    assert errors == []
    assert page.locator("script").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate("document.images.length && [...document.images].every(image => image.naturalWidth > 0)")
    targets = "[...document.querySelectorAll('a[href^=\"#\"]')].map(link => link.hash.slice(1))"
    assert page.evaluate(f"{targets}.filter(id => !document.getElementById(decodeURIComponent(id)))") == []


def test_print_shows_folded_tables_whole(page, report):
    page.set_viewport_size({"width": PRINTED_WIDTH, "height": 900})
    page.goto(report)
    if not page.evaluate("CSS.supports('selector(::details-content)')"):
        pytest.skip("Chromium before 131 cannot unfold a table for print")
    page.emulate_media(media="print")
    tables = "[...document.querySelectorAll('table')]"
    assert page.evaluate(f"{tables}.length && {tables}.every(table => table.checkVisibility())")
    assert page.evaluate(f"Math.max(...{tables}.map(table => table.getBoundingClientRect().right))") <= PRINTED_WIDTH
