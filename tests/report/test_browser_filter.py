"""The filter, on a traffic matrix. One page serves all the terms."""

import pytest

from tests.report.pages import DEMANDS, LEFT_OUT, LINKS, on_every_page, text_of, type_filter
from tests.report.samples import germany_solution

FRAME = germany_solution().to_frame().set_index("demand")
FIBRES = germany_solution().link_frame().query("demands > 0")
FIBRES.index = FIBRES["source_name"] + " - " + FIBRES["target_name"]
KM, FIDELITY = FRAME["length_km"].round(1), FRAME["fidelity"].round(4)


def ending(name):
    return (FRAME["source_name"] == name) | (FRAME["target_name"] == name)


def on_route(*names):
    return FRAME["route_names"].map(lambda route: set(names) <= set(route.split(" > ")))


def across(link):
    return FRAME.index.isin(FIBRES["demand_numbers"][link])


@pytest.fixture(scope="module")
def page(browser, germany_report):
    browser.open(germany_report)
    yield browser
    assert not browser.complaints()


TERMS = {
    "Berlin": ending("Berlin"),
    "berl": ending("Berlin"),
    "Essen": ending("Essen"),
    "esse": ending("Essen"),
    "iessen": ending("Giessen"),
    "Gießen": ending("Giessen"),
    "München": ending("Muenchen"),
    "munchen": ending("Muenchen"),
    "KÖLN": ending("Koeln"),
    "via Leipzig": on_route("Leipzig") & ~ending("Leipzig"),
    "via=Leip": on_route("Leipzig") & ~ending("Leipzig"),
    "via Kassel → Erfurt": on_route("Kassel", "Erfurt") & ~ending("Kassel") & ~ending("Erfurt"),
    "Berlin > Leipzig > Bayreuth": on_route("Berlin", "Leipzig", "Bayreuth"),
    "Berlin - Leipzig": across("Berlin - Leipzig"),
    "Leipzig\u00a0–\u00a0Berlin": across("Berlin - Leipzig"),
    "Berlin-Essen": ending("Berlin") & ending("Essen"),
    "Düsseldorf, Berlin": ending("Berlin") & ending("Duesseldorf"),
    "from=Berlin": FRAME["source_name"] == "Berlin",
    "Berlin to != Berlin": FRAME["source_name"] == "Berlin",
    "478": FRAME.index == 478,
    "#17": FRAME.index == 17,
    f"{KM[3]}": KM[3] == KM,
    "fidelity<98%": FIDELITY < 0.98,
    "fidelity < 98 %": FIDELITY < 0.98,
    "fidelity<0,98": FIDELITY < 0.98,
    "fid≤0,980": FIDELITY <= 0.98,
    "km>700km": KM > 700,
    "“Berlin” km >= 500 swaps>4": ending("Berlin") & (KM >= 500) & (FRAME["swaps"] > 4),
    "Berlin fixed noise<0.0003": ending("Berlin") & (FRAME["fixed_noise"].round(4) < 0.0003),
}


@pytest.mark.parametrize("text", TERMS)
def test_a_term_keeps_the_demands_that_it_means(page, text):
    type_filter(page, text)
    assert 0 < TERMS[text].sum() < len(FRAME)
    assert sorted(on_every_page(page)) == list(FRAME.index[TERMS[text]])


def test_the_demands_that_only_pass_a_node_are_one_click_away(page):
    passing = on_route("Essen") & ~ending("Essen")
    type_filter(page, "Essen")
    assert f"ending at Essen. {passing.sum()} more via Essen" in text_of(page, f"{DEMANDS} .tools")
    page.click(f"{DEMANDS} .offer")
    assert sorted(on_every_page(page)) == list(FRAME.index[passing])


def test_links_are_found_by_their_names_and_by_a_heading_of_two_words(page):
    for text in ("Berlin - Leipzig", "Leipzig – Berlin", "link=Berlin - Leipzig"):
        type_filter(page, text, LINKS)
        assert on_every_page(page, LINKS) == ["Berlin - Leipzig"]
    type_filter(page, "upgrade value>2", LINKS)
    assert set(on_every_page(page, LINKS)) == set(FIBRES.query("upgrade_value > 2").index) > set()


def test_the_demands_left_out_are_filtered_too(page):
    wanted = germany_solution().left_out_frame().query("source_name == 'Essen' or target_name == 'Essen'")
    type_filter(page, "Essen", LEFT_OUT)
    assert on_every_page(page, LEFT_OUT) == list(wanted["given_as"]) != []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<b>x", "No row matches"),
        ("speed>3", 'no column "speed"'),
        ("upgrade value>20", 'a column of the table "Links in use"'),
        ("f>3", "More than one"),
        ("km>far", "no number"),
        ("km>1.2.3", "no number"),
        ("from>3", "holds text"),
        ("fidelity<90", f"fidelity < 90 (it runs from {FIDELITY.min():.4f} to {FIDELITY.max():.4f})"),
        ("km<1,000", "km < 1000 "),
    ],
)
def test_a_filter_that_is_wrong_or_keeps_all_or_nothing_says_so(page, text, words):
    type_filter(page, text)
    assert words in text_of(page, f"{DEMANDS} .tools")
