import base64
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from playwright.sync_api import sync_playwright

import hlctdp
from tests.report.campaigns import AWKWARD
from tests.report.tools import require

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


@pytest.fixture(scope="module")
def browser():
    path = require("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def page(browser, awkward_report):
    page, problems = browser.new_page(offline=True), []
    address = (awkward_report / "report.html").as_uri()
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", problems.append)
    page.on(
        "request", lambda request: request.url.startswith((address, "data:")) or problems.append(request.url)
    )
    page.goto(address)
    yield page
    page.close()
    assert problems == []


def column(page, name):
    index = page.eval_on_selector(f"#runs th[data-name={name}]", "head => head.cellIndex")
    return page.locator(f"#runs tbody tr:visible td:nth-child({index + 1})").all_text_contents()


def test_runs_sort_by_number_with_missing_ones_last(page):
    page.click("#runs th[data-name=total_seconds] button")
    assert column(page, "total_seconds")[2:] == ["9.50", "100", *["missing"] * 6]
    page.click("#runs th[data-name=total_seconds] button")
    assert column(page, "total_seconds")[:2] == ["100", "9.50"]
    page.click("#runs th[data-name=status] button")
    assert column(page, "status") == sorted(column(page, "status"))


def test_runs_filter_by_text_column_and_status(page):
    for query, instances in (("izmir", ["İzmir"] * 2), ("=1+1 paper", ["=1+1"]), ("n=6", [])):
        page.fill("#search", query)
        assert column(page, "instance") == instances
    page.fill("#search", "alpha=0.80")
    page.select_option("select[data-column=status]", "optimal")
    assert column(page, "configuration") == ["F2 paper"] * 2
    assert page.inner_text("#shown") == "2 of 10 runs"


def test_a_long_list_shows_its_first_rows_but_sorts_and_filters_all(browser, awkward_report):
    html = (awkward_report / "report.html").read_text()
    first = html.index("<tr>", html.index("<tbody>", html.index('id="runs"')))
    row = html[first : html.index("</tr>", first)] + "</tr>"
    page = browser.new_page(offline=True)
    page.set_content(html[:first] + 500 * row + html[first:])
    assert page.inner_text("#shown") == "510 of 510 runs; the first 500 are shown"
    page.click("#runs th[data-name=status] button")
    assert column(page, "status")[0] == "memory_limit"
    page.fill("#search", "izmir")
    assert column(page, "instance") == ["İzmir"] * 2


def test_names_stay_text_and_every_figure_loads(page):
    assert page.inner_text("h1") == page.title() == AWKWARD[0]
    assert set(column(page, "instance")) == set(AWKWARD)
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    source = page.locator("#networks img").first.get_attribute("src")
    assert AWKWARD[0] in ElementTree.fromstring(base64.b64decode(source.partition(",")[2])).itertext()


def test_the_legend_opens_on_a_click(page):
    meaning = page.locator(".legend dt:text-is('%Dev') + dd")
    assert not meaning.is_visible()
    page.get_by_text("How to read the tables").click()
    assert meaning.is_visible() and "falls short" in meaning.inner_text()


@pytest.mark.parametrize("width", [360, 1280])
def test_a_brief_fits_the_screen_loads_nothing_and_keeps_text_as_text(browser, tmp_path, width):
    text = '<img src="//x/y.png"> & $a^2$ {{ 1 }}'
    instance = hlctdp.generate("cab25", n=6, draw_futures=2)
    instance = replace(instance, labels=[f"{text}{node}" for node in instance.nodes], name=text)
    units = dict.fromkeys(("title", "money_unit", "demand_unit"), text)
    hlctdp.brief(instance, today=instance.nodes[:1], alternatives=1, **units).write(tmp_path / "b.html")
    page, requests = browser.new_page(offline=True, viewport={"width": width, "height": 800}), []
    page.on("request", lambda request: request.url.startswith("data:") or requests.append(request.url))
    page.goto((tmp_path / "b.html").as_uri())
    assert len(requests) == 1 and page.inner_text("h1") == text and page.locator("h2").count() == 6
    assert "invented" in page.inner_text("header") and "gap" not in page.inner_text("body")
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 5
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
