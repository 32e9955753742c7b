"""Encodings, limits and damage, in every format."""

import gzip
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import pyqroute as qr
from tests.io.samples import CSV, EDGE_SHEET, GRAPHML, NODE_SHEET, TEXTS, TRIANGLE, lengths, notes, workbook

SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old Mac": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n \n" + text.replace("\n", " \n\n")).encode(),
}


@pytest.mark.parametrize("name", TEXTS)
def test_a_file_gives_the_same_network_however_it_is_saved(load, name):
    clean = load(TEXTS[name])
    for form, save in SAVED_AS.items():
        network = load(save(TEXTS[name]))
        assert (network.nodes, network.links, network.demands) == (clean.nodes, clean.links, clean.demands), (
            form
        )


@pytest.mark.parametrize("name", TEXTS)
def test_keywords_may_be_in_any_letter_case(load, name):
    shouted = re.sub(r"(?i)(xmlns|\?xml)", lambda word: word[0].lower(), TEXTS[name].upper())
    assert sorted(lengths(load(shouted)).values()) == sorted(lengths(load(TEXTS[name])).values())


def test_an_assumed_code_page_is_noted_and_a_declared_one_is_used(load):
    assert "Windows-1252" in notes(load(CSV.encode("cp1252")))
    declared = load(GRAPHML.replace("utf-8", "windows-1250").replace("Genève", "Kočevje").encode("cp1250"))
    assert declared.nodes[2].name == "Kočevje"
    assert "Windows" not in notes(declared)


def test_a_line_pasted_in_another_encoding_splits_no_node(load):
    network = load(CSV.encode() + "Zürich,Bern,130\n".encode("cp1252"))
    assert lengths(network) == TRIANGLE


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
REFUSALS = {
    "compressed": gzip.compress(CSV.encode()),
    r"\.xls workbook": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "not valid JSON.*save it as UTF-8": '{"name": "表示"}'.encode("cp932"),
    "binary data": b"\x80\x04\x95\x01\x02pickled",
    "empty": b"\xef\xbb\xbf \r\n",
    "begins as UTF-16": CSV.encode("utf-16")[:-1],
    "XML entities": f'<!DOCTYPE g [<!ENTITY e0 "ha">{LAUGHS}]><graphml>&e12;</graphml>',
    "entities, whose": '<!DOCTYPE g [<!ENTITY e SYSTEM "other.txt">]><graphml>&e;</graphml>',
    "limit of 100 levels": "[" * 100_000,
    "nested deeper": "graph [ " + "node [ " * 100_000,
    "deeper than the limit": "<graphml>" + "<graph>" * 100_000,
    "thousands of digits": '{"nodes": ' + "9" * 5000 + "}",
    "limit of 1,048,576 rows": "1 2 3\n" * 1_100_000,
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_file_beyond_the_limits_or_of_another_kind_is_refused(load, message):
    with pytest.raises(qr.InputError, match=message):
        load(REFUSALS[message])


def test_an_oversized_file_is_refused_by_every_loader(tmp_path):
    path = tmp_path / "big"
    with path.open("wb") as file:
        file.truncate(100_000_001)
    network = qr.load_network("BREN")
    for read in (qr.load_network, qr.load_solution, lambda path: qr.load_demands(path, network)):
        with pytest.raises(qr.InputError, match="size limit of 100 MB"):
            read(path)


CLEAN = {name: text.encode() for name, text in TEXTS.items()} | {
    "workbook": workbook(Nodes_CH=NODE_SHEET, Edges_CH=EDGE_SHEET),
    "demands": "source;target;weight;min_fidelity;measure\nZürich;Bern;2,5;0,9;de\nBern;Genève;;;\n".encode(),
    "matrix": ",Zürich,Bern\nZürich,0,2\nBern,1,0\n".encode(),
}
SPLINTERS = [
    bytes([byte]) for byte in b"\"'[]{}()<>,;:#-.&\t\n \0\xff"
] + b"null nan 1e999 [] {} true 0".split()
EDITS = st.lists(
    st.tuples(
        st.integers(0, 9973), st.integers(0, 12), st.sampled_from([b"", *SPLINTERS]) | st.binary(max_size=3)
    ),
    min_size=1,
    max_size=4,
)


@pytest.mark.parametrize("name", CLEAN)
@settings(max_examples=60, suppress_health_check=list(HealthCheck))
@given(edits=EDITS)
def test_a_damaged_file_gives_a_usable_result_or_an_input_error(write, name, edits):
    content = CLEAN[name]
    for position, removed, inserted in edits:
        start = position % (len(content) + 1)
        content = content[:start] + inserted + content[start + removed :]
    path, known = write(content), qr.load_network(write(CSV))
    for read in (lambda: qr.load_network(path).links, lambda: qr.load_demands(path, known)):
        try:
            pairs = read()
        except qr.InputError as error:
            pairs, message = None, str(error)
        if pairs is None:
            assert message.startswith(f"{path}: ")
        else:
            assert pairs
            assert all(pair.source != pair.target for pair in pairs)
