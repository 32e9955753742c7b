import pytest

import pyqroute as qr
from pyqroute.report.safety import printable
from tests.report.pages import in_view, text_of
from tests.report.samples import AWKWARD_NAMES, awkward_solution, kite, kite_solution, planned_solution


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "kite.html"
    kite_solution().save(path)
    return path


@pytest.fixture
def page(browser, report):
    browser.open(report)
    return browser


def lit(page, within=""):
    """The demands whose routes are drawn at full strength."""
    shown = page.each(f"{within} .routes > g", "[+e.dataset.demand, getComputedStyle(e).opacity]")
    return sorted(demand for demand, opacity in shown if opacity == "1")


def test_a_click_on_a_demand_highlights_its_route_and_another_clears_it(page):
    assert lit(page) == [0, 1]
    page.click("tbody[data-demand='1']")
    assert lit(page) == [1]
    assert page.each(".names .picked", "e.textContent.trim()") == ["Dale", "Birch", "Cedar"]
    assert "Demand 2: Dale → Cedar → Birch" in page.each("figcaption", "e.textContent")[0]
    assert set(page.each(".charts .picked", "e.dataset.demand")) == {"1"}
    page.click("tbody[data-demand='1']")
    assert lit(page) == [0, 1]
    assert not page.complaints()


def test_a_click_on_the_map_picks_the_row_and_escape_clears_it(page):
    page.click(".chips [data-demand='0']")
    assert page.each("tbody.picked[data-demand]", "e.dataset.demand") == ["0"]
    page.press("Escape")
    assert page.each(".picked", "1") == []


def test_a_tap_near_a_point_of_a_chart_says_what_it_picked_and_leads_to_the_map(browser, report):
    browser.open(report, "phone")
    x, y = browser.middle(".charts [data-demand='1'] use")
    browser.click_at(x, y - 9)
    assert "Demand 2: Dale → Cedar → Birch" in text_of(browser, ".echo")
    browser.click(".echo button")
    assert in_view(browser, ".map .overlay circle")


def test_where_the_map_cannot_stay_in_view_a_pick_goes_to_it_and_leads_back(browser, report):
    browser.open(report, "tablet")
    browser.click("tbody[data-node]:last-child td")
    assert in_view(browser, ".map .overlay circle")
    browser.click("[data-jump=source]")
    assert in_view(browser, "tbody[data-node].picked td")


def test_the_keyboard_picks_too(page):
    page.each("tbody[data-demand='0']", "e.focus()")
    page.press("Enter")
    assert lit(page) == [0]


@pytest.mark.parametrize(("link", "users"), [(3, [0, 1]), (2, [1])])
def test_picking_a_link_highlights_the_demands_that_cross_it(page, link, users):
    page.click("tbody[data-demand='0']")
    page.click(f"tbody[data-link='{link}']")
    assert lit(page) == users


def test_the_map_zooms_and_a_drag_moves_it_without_picking(page):
    def view():
        return page.each(".map", "[e.viewBox.baseVal.x, e.viewBox.baseVal.width]")[0]

    whole = view()
    page.click("tbody[data-demand='0']")
    page.click("[aria-label='Zoom in']")
    near = view()
    assert near[1] == pytest.approx(whole[1] / 1.6)
    x, y = page.middle(".map")
    for kind, shift in (("mousePressed", 0), ("mouseMoved", 30), ("mouseReleased", 30)):
        page.mouse(kind, x + shift, y)
    assert view()[0] < near[0]
    assert lit(page) == [0]
    page.click("[aria-label='Zoom out']")
    assert view() == pytest.approx(whole, abs=0.01)


def test_the_page_asks_for_nothing_but_itself(page, report):
    asked = {event["request"]["url"] for event in page.reported("Network.requestWillBeSent")}
    assert asked - {"data:,"} == {report.as_uri()}
    assert not page.complaints()


def test_awkward_names_stay_text(browser, tmp_path):
    awkward_solution().save(tmp_path / "names.html")
    browser.open(tmp_path / "names.html")
    names = [printable(name) for name in AWKWARD_NAMES]
    assert browser.each("tbody[data-demand] td:nth-child(3)", "e.textContent") == names
    assert sorted(browser.each(".names text", "e.textContent")) == sorted(names)
    browser.click("tbody[data-demand='0']")
    assert "<b> → =1+1" in browser.each("figcaption", "e.textContent")[0]
    assert browser.each("b, h1 *", "e.tagName") == []
    assert not browser.complaints()


def test_two_solutions_in_one_notebook_are_picked_apart(browser, tmp_path):
    cells = [
        f'<div id="cell{n}">{s._repr_html_()}</div>'
        for n, s in enumerate([kite_solution(), planned_solution()])
    ]
    path = tmp_path / "notebook.html"
    path.write_text(f'<!DOCTYPE html><meta charset="utf-8">{"".join(cells)}', encoding="utf-8")
    browser.open(path)
    browser.click("#cell0 tbody[data-demand='1']")
    assert (lit(browser, "#cell0"), lit(browser, "#cell1")) == ([1], [0, 1])
    browser.click("#cell1 tbody[data-demand='0']")
    assert (lit(browser, "#cell0"), lit(browser, "#cell1")) == ([1], [0])
    assert not browser.complaints()


def test_a_picked_route_has_the_sites_that_light_only_passes_in_brackets(browser, tmp_path):
    problem = qr.Problem(kite().with_stations([], demands=[("Ash", "Dale")]))
    qr.evaluate(problem, [("Ash", "Dale")], [0.01]).save(tmp_path / "stations.html")
    browser.open(tmp_path / "stations.html")
    browser.click("tbody[data-demand]")
    assert "Ash → (Cedar) → Dale" in text_of(browser, "figcaption")
