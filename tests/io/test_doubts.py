"""What a user must be told: names that look alike, and weights that stand in for lengths."""

import pytest

import pyqroute as qr
from tests.io.samples import CSV, PLACES, TRIANGLE, lengths, node_link, notes

LOCATED = {name: {"latitude": north, "longitude": east} for name, (north, east) in PLACES.items()}


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("Delft", "Delft."),
        ("Delft", "Delft*"),
        ("Den Haag", "den-haag"),
        ("Den Haag", "DenHaag"),
        ("'s-Hertogenbosch", "s Hertogenbosch"),
        ("Zürich", "Zurich"),
        ("Site 1", "Site_1"),
        ("R1.", "r1"),
        ("a", "A"),
    ],
)
def test_names_that_look_alike_are_warned_of_in_any_format(load, a, b):
    named = node_link({(0, 1): 5, (1, 2): 5}, nodes={0: {"name": a}, 2: {"name": b}})
    for network in (
        load(f"{a},x,5\nx,{b},5\n"),
        qr.load_network(node_link({(a, "x"): 5, ("x", b): 5})),
        qr.load_network(named),
    ):
        assert len(network.nodes) == 3
        assert f"Warning: these look alike but are separate nodes: {a!r} and {b!r}" in notes(network)


@pytest.mark.parametrize(("a", "b"), [("n1-2", "n12"), ("1.1", "11"), ("-1", "1"), ("*", "+"), ("कल", "काल")])
def test_different_names_are_not_warned_of(a, b):
    assert "Warning" not in notes(qr.load_network(node_link({(a, "x"): 5, ("x", b): 5})))


def test_spellings_that_are_merged_are_warned_of(load):
    assert "Warning: took other spellings" in notes(load(CSV.replace("\nBern", "\nBERN")))


@pytest.mark.parametrize("content", [CSV.replace("length_km", "Weight"), "# OSPF costs\n1 2 10\n2 3 20\n"])
def test_a_weight_becomes_a_length_only_with_a_warning_or_on_request(load, content):
    assert "Warning: no link states a length" in notes(load(content))
    assert "Warning" not in notes(load(content, length_unit="km"))


def test_coordinates_go_before_weights_that_they_contradict():
    assert lengths(qr.load_network(node_link(key="weight", nodes=LOCATED))) == TRIANGLE
    costs = qr.load_network(node_link(dict(zip(TRIANGLE, (1, 2, 3), strict=True)), "weight", LOCATED))
    assert costs.links == qr.load_network(node_link(dict.fromkeys(TRIANGLE), nodes=LOCATED)).links
    assert "not taken for lengths" in notes(costs)
