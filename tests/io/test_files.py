"""Encodings, limits and damage, in every format."""

import bz2
import gzip
import re
import tarfile
import tracemalloc

import pytest

import pyqroute as qr
from tests.io.samples import CSV, GRAPHML, TEXTS, TRIANGLE, lengths, notes

SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "in a fence": lambda text: f"Our network:\n```text\n{text}\n```\n".encode(),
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
    "compressed twice": gzip.compress(gzip.compress(CSV.encode())),
    "damaged or cut short": gzip.compress(CSV.encode())[:-9],
    "tar archive": gzip.compress(tarfile.TarInfo("links.csv").tobuf()),
    "100 levels; check": "graph {" + "{" * 100_000,
    "cannot be read; write it": "a b {'km': " + "[" * 10_000 + "}",
    "1,048,576 rows; keep": "graph { {%s} -- {%s} }" % ((" ".join(map(str, range(1100))),) * 2),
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


def test_the_size_limit_holds_for_what_a_file_unpacks_to(load):
    bomb = gzip.compress(bytes(10**6)) * 10_000
    tracemalloc.start()
    try:
        with pytest.raises(qr.InputError, match="Unpacked, it passes the size limit of 100 MB"):
            load(bomb)
        assert tracemalloc.get_traced_memory()[1] < 200e6
    finally:
        tracemalloc.stop()


def test_a_packed_file_is_named_without_its_suffixes(tmp_path):
    (tmp_path / "swiss.csv.gz").write_bytes(gzip.compress(CSV.encode()))
    assert qr.load_network(tmp_path / "swiss.csv.gz").name == "swiss"


def test_demands_may_be_packed_or_in_markdown_too(load, write):
    table = "```\n| source | target |\n|---|---|\n| Bern | Genève |\n```\n"
    assert qr.load_demands(write(gzip.compress(table.encode())), load(CSV)) == [qr.Demand("Bern", "Genève")]
