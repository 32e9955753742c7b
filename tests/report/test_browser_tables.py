import pytest

import pyqroute as qr
from tests.cases import network_of
from tests.report.pages import DEMANDS, on_every_page, on_show, sort_by, text_of, type_filter
from tests.report.samples import REAL, grid_solution, routed

SOLUTION = grid_solution(4, REAL)
FRAME = SOLUTION.to_frame().set_index("demand")


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "grid.html"
    SOLUTION.save(path)
    return path


@pytest.fixture
def page(browser, report):
    browser.open(report)
    yield browser
    assert not browser.complaints()


def overlaid_links(page):
    drawn = set(page.each(".map .overlay polyline", "e.getAttribute('points')"))
    links = page.each(".links polyline", "[+e.parentNode.dataset.link, e.getAttribute('points')]")
    return {link for link, points in links if points in drawn}


def test_the_pages_hold_every_demand_once_and_the_worst_served_come_first(page):
    assert len(on_show(page)) == 12
    numbers = on_every_page(page)
    assert sorted(numbers) == list(FRAME.index)
    assert FRAME["log_utility"][numbers].round(9).is_monotonic_increasing


def test_a_heading_sorts_figures_down_and_then_up_but_names_up(page):
    sort_by(page, "km")
    assert FRAME["length_km"][on_every_page(page)].round(1).is_monotonic_decreasing
    sort_by(page, "km")
    assert FRAME["length_km"][on_every_page(page)].round(1).is_monotonic_increasing
    sort_by(page, "to")
    assert FRAME["target"][on_every_page(page)].is_monotonic_increasing


def test_rates_too_small_for_a_double_sort_and_filter_by_their_exponents(browser, tmp_path):
    lengths = [20_000 + 137 * (k * 7 % 41) for k in range(41)]
    network = network_of([("hub", f"n{k}", km) for k, km in enumerate(lengths)])
    routed(qr.Problem(network, [("hub", f"n{k}") for k in range(41)])).save(tmp_path / "far.html")
    browser.open(tmp_path / "far.html")
    sort_by(browser, "#")
    sort_by(browser, "pairs/s")
    type_filter(browser, "pairs>1e-410")
    # 20,000 km give 1.5e-399 pairs/s, and each 50 km more a tenth of that.
    assert [lengths[number - 1] for number in on_every_page(browser)] == list(range(20_000, 20_549, 137))


def test_a_picked_route_is_drawn_over_the_loads_until_it_is_cleared(page):
    number, crossing = on_show(page)[0], SOLUTION.link_frame()["demand_numbers"]
    page.click("[aria-label='Zoom in']")
    page.click(f"tbody[data-demand='{number - 1}']")
    assert overlaid_links(page) == {link for link, numbers in crossing.items() if number in numbers}
    named = page.each(".names .picked:not(.unplaced) text", "e.textContent")
    assert set(FRAME.loc[number, ["source", "target"]]) <= set(named)
    assert " → ".join(FRAME["route"][number]) in page.each("figcaption", "e.textContent")[0]
    page.press("Escape")
    assert page.each(".overlay, .picked", "1") == []


def test_a_link_or_a_node_narrows_the_table_to_its_demands(page):
    page.click(".links [data-link='5']")
    assert sorted(on_every_page(page)) == list(SOLUTION.link_frame()["demand_numbers"][5])
    page.click(".nodes [data-node='5']")
    assert sorted(on_every_page(page)) == list(FRAME.query("source == 'B2' or target == 'B2'").index)
    page.click(f"{DEMANDS} .narrowed")
    assert len(on_every_page(page)) == len(FRAME)


def test_a_click_on_a_point_of_the_cloud_finds_its_row_behind_a_filter(page):
    best = FRAME["rate_hz"].idxmax()
    type_filter(page, "swaps>3")
    points = "[id$=cloud-0] :is(use, path):not(defs *)"
    page.value(f"document.querySelectorAll('{points}')[{best - 1}].id = 'best'")
    page.click("#best")
    assert page.each("tbody.picked[data-demand]", "+e.dataset.demand + 1") == [best]
    assert best in on_show(page)
    assert page.middle("[data-points] .overlay circle") == pytest.approx(page.middle("#best"), abs=0.5)


def test_a_page_can_open_with_a_demand_picked(browser, tmp_path):
    SOLUTION.save(tmp_path / "picked.html", pick="A1:A2")
    browser.open(tmp_path / "picked.html")
    assert 1 in on_show(browser)
    assert overlaid_links(browser) == {SOLUTION.problem.network.link_between[0, 1]}


def test_a_notebook_draws_the_route_of_a_row_too(browser, tmp_path):
    (path := tmp_path / "cell.html").write_text(f'<meta charset="utf-8">{SOLUTION._repr_html_()}', "utf-8")
    browser.open(path)
    browser.click("tbody[data-demand]")
    assert len(overlaid_links(browser)) == FRAME["hops"][on_show(browser)[0]]
    browser.click("figcaption button")
    assert "15 demands end here" in text_of(browser, "figcaption")
    assert "Only the demands in the table are shown." in text_of(browser, "figcaption")
    assert not browser.complaints()


def test_printing_shows_every_row_that_passes_the_filter(page):
    type_filter(page, "swaps<2")
    page.value("dispatchEvent(new Event('beforeprint'))")
    assert sorted(on_show(page)) == list(FRAME.query("swaps < 2").index)
    page.value("dispatchEvent(new Event('afterprint'))")
    assert len(on_show(page)) == 12
