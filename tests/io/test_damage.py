"""A damaged file of any format gives a usable result or an InputError, and never another exception."""

import json
import re
import tempfile
from functools import cache
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from scripts.benchmarks.writers import WRITERS
from tests.io.samples import PLACES, TEXTS, TRIANGLE

OTHERS = {
    "demands": "source;target;weight;min_fidelity;measure\nZürich;Bern;2,5;0,9;de\nBern;Genève;;;\n",
    "nodes": "Id,Label,Lat,Lon,swap_success\n,,°,°,%\nBern,B,47,7,50\nZürich,Z,47,8,\nGenève,G,46,6,9\n",
    "margins": "Title\nAlice;Bob;Length;Loss\n;;km;dB\na;b;1,5;3\nb;c;2;4\nTotal;;3,5;7\nSource: us\n",
    "terms": 'from,to,traffic,route,avoid,max_rate\nBern,Zürich,4,Bern > Zürich,"[""Genève""]",5 Hz\n',
    "YAML": "demands:\n  - {source: Bern, target: Zürich}\n  - source: Bern\n    target: Genève\n",
    "KML": "<kml><Placemark><LineString><coordinates>0,0 1,0</coordinates></LineString></Placemark></kml>",
    "triangle": "# km\n0\n5 0\n7 9 0\n1 0 4 0\n",
    "well-known text": 'WKT,km\n"LINESTRING (0 0, 1 0)",120\n"MULTILINESTRING ((.5 0,.5 1),(2 2,3 3))",\n',
    "DOT's grammar": 'digraph { a=b; edge [len=5] subgraph s { a:p:n -> {b, c} -> <<i>d</i>> } "e" + "f" }',
    **{f"typed {name}": text for name, text in TEXTS.items()},
}
SPLINTERS = [bytes([byte]) for byte in b"\"'[]{}()<>|,;:#=-.&\\\t\n \0\xff"]
SPLINTERS += [b"", *b"null nan inf 1e999 -1 [] {} true 0 Total --- ``` m".split()]
EDITS = st.lists(
    st.tuples(st.integers(0, 9973), st.integers(0, 3), st.sampled_from(SPLINTERS) | st.binary(max_size=3)),
    min_size=1,
    max_size=4,
)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["", "Bern", "7", "5 m"]),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(["id", "data", "x"]), inner),
    max_leaves=6,
)


@cache
def clean(name):
    if name in OTHERS:
        return OTHERS[name].encode()
    graph = nx.Graph([(*pair, {"length_km": km, "modes": 2}) for pair, km in TRIANGLE.items()])
    for node, (north, east) in PLACES.items():
        graph.add_node(node, latitude=north, longitude=east, swap_success=0.5)
    with tempfile.TemporaryDirectory() as folder:
        WRITERS[name](graph, Path(folder) / "file")
        return (Path(folder) / "file").read_bytes()


def check_every_loader(content):
    links = [(*pair, km) for pair, km in TRIANGLE.items()]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "file"
        path.write_bytes(content)
        for read in (
            lambda: qr.load_network(path).links,
            lambda: qr.load_network(links, nodes=path).links,
            lambda: qr.load_demands(path, qr.load_network(links)),
        ):
            try:
                pairs = read()
            except qr.InputError:
                continue
            assert pairs
            assert all(pair.source != pair.target for pair in pairs)


@pytest.mark.parametrize("name", [*WRITERS, *OTHERS])
@settings(max_examples=20)
@given(edits=EDITS)
def test_damaged_text_gives_a_result_or_an_input_error(name, edits):
    words = re.findall(rb"[\w.]+|.", clean(name), re.DOTALL)
    for position, removed, inserted in edits:
        start = position % (len(words) + 1)
        words[start : start + removed] = [inserted]
    check_every_loader(b"".join(words))


def slots(data):
    for key in data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ():
        yield data, key
        yield from slots(data[key])


@pytest.mark.parametrize("name", [name for name in WRITERS if clean(name)[:1] in b"[{"])
@settings(max_examples=25)
@given(changes=st.lists(st.tuples(st.integers(0, 9973), VALUES), min_size=1, max_size=2))
def test_json_with_any_value_anywhere_gives_a_result_or_an_input_error(name, changes):
    data = json.loads(clean(name))
    for position, value in changes:
        places = list(slots(data))
        parent, key = places[position % len(places)]
        parent[key] = json.loads(json.dumps(value))
    check_every_loader(json.dumps(data).encode())


@given(st.lists(st.lists(VALUES, max_size=4) | VALUES, max_size=4))
def test_any_list_gives_a_network_or_an_input_error(items):
    try:
        network = qr.load_network(items)
    except qr.InputError:
        return
    assert network.links
