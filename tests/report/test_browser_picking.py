"""Questioning the report of a traffic matrix with demands left out: by mouse, by finger and by keyboard."""

import pytest

from tests.report.pages import (
    DEMANDS,
    LEFT_OUT,
    LINKS,
    has_focus,
    in_view,
    on_every_page,
    on_show,
    sort_by,
    text_of,
    type_filter,
)
from tests.report.samples import germany_solution

FRAME = germany_solution().to_frame().set_index("demand")
LACKING = germany_solution().left_out_frame().set_index("given_as")
FIBRES = germany_solution().link_frame()
BERLIN = germany_solution().problem.network.position("Berlin")
CAPTION, MARKED_ENDS = ".viewer figcaption", ".map .overlay circle"


def ending(name, frame=FRAME):
    return list(frame.index[(frame["source_name"] == name) | (frame["target_name"] == name)])


@pytest.fixture(scope="module", params=["desktop", "phone"])
def screen(request):
    return request.param


@pytest.fixture
def page(browser, germany_report, screen):
    """Opening takes longer than most tests, so a page that is open on this screen is only cleared."""
    if browser.opened != (germany_report, screen):
        browser.open(germany_report, screen)
    yield browser
    browser.press("Escape")
    browser.each("[aria-label='Zoom out']", "[1, 2, 3, 4].forEach(() => e.click())")
    browser.value("scrollTo(0, 0)")
    assert not browser.complaints()


@pytest.fixture
def desktop(browser, germany_report):
    """A fresh page, with nothing in focus."""
    browser.open(germany_report)
    yield browser
    assert not browser.complaints()
    browser.opened = None


def picked_node(page):
    return page.each(".viewer select", "e.selectedOptions[0].text")[0]


def test_a_node_is_picked_beside_its_dot_by_its_name_and_by_its_row(page):
    assert "Pick a node" in text_of(page, CAPTION)
    page.each(".map", "e.scrollIntoView()")
    x, y = page.middle(f".nodes [data-node='{BERLIN}']")
    page.click_at(x + 4, y - 9)
    assert sorted(on_every_page(page)) == ending("Berlin")
    assert f"Berlin: {len(ending('Berlin'))} demands end here" in text_of(page, CAPTION)
    page.click(".bar .clear")
    assert f"of {len(FRAME)}" in text_of(page, f"{DEMANDS} output")
    name = page.each(".names g:not(.unplaced) text", "e.textContent")[0]
    page.click(".names g:not(.unplaced) text")
    assert picked_node(page) == name
    second = on_show(page, "section:has(tbody[data-node])")[1]
    page.click("tbody[data-node]:nth-of-type(2) td")
    assert picked_node(page) == second
    assert in_view(page, MARKED_ENDS)


def test_a_tap_on_any_dot_of_a_crowded_corner_picks_that_node(page):
    for name in ("Essen", "Dortmund", "Duesseldorf", "Wesel"):
        page.click(f".nodes [data-name={name}]")
        assert picked_node(page) == name


def test_the_keyboard_alone_picks_a_node_from_the_list_and_on_the_map(desktop):
    desktop.press("Tab", *"Berl")
    assert picked_node(desktop) == "Berlin"
    assert sorted(on_every_page(desktop)) == ending("Berlin")
    desktop.press(*["Tab"] * 4)
    assert has_focus(desktop, ".map")
    desktop.press("ArrowUp")
    assert picked_node(desktop) == "Greifswald"
    desktop.press("Tab", "Enter", "ArrowDown", "Enter")
    assert desktop.each("tbody.picked[data-demand]", "+e.dataset.demand + 1") == [on_show(desktop)[1]]
    assert on_show(desktop)[1] in ending("Greifswald")
    desktop.press("Escape")
    assert desktop.each(".picked", "1") == []
    assert has_focus(desktop, f"{DEMANDS} *")


def test_the_focus_stays_on_the_last_page_and_when_a_button_goes(desktop):
    desktop.press("Tab", *"Berl")
    desktop.each(f"{DEMANDS} [aria-label='Next rows']", "e.focus()")
    desktop.press(*["Enter"] * 6)
    count = len(ending("Berlin"))
    assert f"–{count} of {count}" in text_of(desktop, f"{DEMANDS} output")
    assert has_focus(desktop, "[aria-label='Next rows']")
    desktop.each(f"{DEMANDS} .narrowed", "e.focus()")
    desktop.press("Enter")
    assert has_focus(desktop, f"{DEMANDS} .scroll")
    desktop.each(f"{DEMANDS} tbody:nth-of-type(12)", "e.focus()")
    desktop.press("ArrowDown")
    assert text_of(desktop, f"{DEMANDS} output").startswith("13–24")
    assert has_focus(desktop, f"{DEMANDS} tbody:first-of-type")


def test_the_link_most_worth_upgrading_leads_and_picking_it_drops_the_filter(page):
    best = FIBRES.loc[FIBRES["upgrade_value"].idxmax()]
    name = f"{best.source_name} - {best.target_name}"
    assert on_show(page, LINKS)[0] == name
    sort_by(page, "link", LINKS)
    sort_by(page, "upgrade value", LINKS)
    assert on_show(page, LINKS)[0] == name
    type_filter(page, "Kiel")
    page.click(f"{LINKS} tbody td")
    assert page.each(f"{DEMANDS} input", "e.value") == [""]
    assert in_view(page, MARKED_ENDS)
    assert in_view(page, f"{LINKS} tbody.picked td:first-child")
    assert sorted(on_every_page(page)) == list(best.demand_numbers)


def test_a_filter_that_back_brings_back_applies(desktop, germany_report, tmp_path):
    type_filter(desktop, "Berlin")
    (other := tmp_path / "other.html").write_text("<p>Elsewhere")
    desktop.open(other)
    desktop.back(germany_report)
    assert desktop.each(f"{DEMANDS} input", "e.value") == ["Berlin"]
    assert sorted(on_every_page(desktop)) == ending("Berlin")


def test_a_picked_route_comes_into_view_on_a_zoomed_map_and_its_row_stays_in_view(page):
    for _ in range(4):
        page.click("[aria-label='Zoom in']")
    page.click(f"{DEMANDS} tbody:nth-of-type(11) td")
    assert len(page.each(MARKED_ENDS, "1")) == 2
    assert in_view(page, MARKED_ENDS)
    assert in_view(page, CAPTION)
    assert in_view(page, f"{DEMANDS} .picked tr:first-child td:first-child")


def test_words_on_the_map_are_legible_and_apart_and_zooming_shows_more_names(page):
    def words():
        page.settle()
        return page.each(
            ".names > g:not(.unplaced) text, .badges > g:not(.unplaced) text",
            "[e.getAttribute('font-size') * e.getScreenCTM().a, e.getBoundingClientRect().toJSON()]",
        )

    def named():
        return set(page.each(".names > g:not(.unplaced) text", "e.textContent"))

    sizes, boxes = zip(*words(), strict=True)
    assert len(sizes) >= (20 if page.touch else 45)
    assert min(sizes) >= 11
    spans = [(box["left"] + 1, box["right"] - 1, box["top"] + 1, box["bottom"] - 1) for box in boxes]
    assert all(sum(a < x and w < b and c < z and y < d for w, x, y, z in spans) == 1 for a, b, c, d in spans)
    assert min(page.each(".key text", "e.getAttribute('font-size') * e.getScreenCTM().a")) >= 11
    page.click(".nodes [data-name=Essen]")
    for _ in range(3):
        page.click("[aria-label='Zoom in']")
    assert {"Essen", "Dortmund", "Duesseldorf"} <= named()
    assert max(size for size, _ in words()) < 15


def test_a_table_that_is_cut_off_says_so_and_the_page_itself_never_scrolls_sideways(page):
    assert page.value("document.documentElement.scrollWidth") <= (390 if page.touch else 1400)
    cut = page.each(".scroll", "e.scrollWidth > e.clientWidth + 1")
    assert page.each(".more", "e.offsetWidth > 0") == cut
    assert cut[0] == page.touch
    if page.touch:
        while "More" in text_of(page, ".more"):
            page.click(".more")
        assert page.each(f"{DEMANDS} th:last-child", "e.getBoundingClientRect().right")[0] <= 390
        page.click(".more")
        assert "More" in text_of(page, ".more")


def test_demands_left_out_are_on_the_map_and_can_be_picked(page):
    names = {node.label: n for n, node in enumerate(germany_solution().problem.network.nodes)}
    ends = {*LACKING["source_name"], *LACKING["target_name"]}
    assert set(page.each(".rings > g", "+e.dataset.node")) == {names[end] for end in ends}
    page.click(f"{LEFT_OUT} tbody td")
    first = LACKING.iloc[0]
    assert f"Left out: {first.source_name} – {first.target_name}, too noisy" in text_of(page, CAPTION)
    assert in_view(page, MARKED_ENDS)
    page.click(f"{CAPTION} button")
    assert on_every_page(page, LEFT_OUT) == ending(first.source_name, LACKING)
    assert len(page.each(".map .overlay path", "1")) == len(ending(first.source_name, LACKING))
