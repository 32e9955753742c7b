import datetime
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

import pyqroute as qr
from pyqroute.io.disk import limits
from tests.io.samples import EDGE_SHEET, NODE_SHEET, PLACES, TRIANGLE, chord_km, lengths, notes, workbook

EDGES_PART = "xl/worksheets/sheet2.xml"


def bench(edges=EDGE_SHEET, **more):
    return workbook(Nodes_CH=NODE_SHEET, Edges_CH=edges, **more)


def patched(content, old, new):
    result = BytesIO()
    with ZipFile(BytesIO(content)) as source, ZipFile(result, "w", ZIP_DEFLATED) as target:
        assert old in source.read(EDGES_PART)
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, part.replace(old, new, 1) if name == EDGES_PART else part)
    return result.getvalue()


def test_topologybench_sheets_are_found_by_prefix_among_other_data(load):
    edges = [
        ["Links of CH"],
        [],
        [*EDGE_SHEET[0], None, "Location Name"],
        [1, "1.0", 2.0, 120.5, None, "Zürich"],
        [2, "2", 3, "160,0"],
        [None, None, None, None, 7, "a look-up"],
        [3, 3, 1, 1280.25],
        [4, 1, 3, 1300],
        [5, 2, 2, 0],
    ]
    extra = {"Edge statistics": [["source", "target", "length"], [1, 2, 3]]}
    network = load(workbook(**extra, Edges_CH=edges, Nodes_CH=NODE_SHEET))
    assert lengths(network) == TRIANGLE
    assert (network.name, network.nodes[1]) == ("CH", qr.Node(2, "Bern", 46.95, 7.45))
    assert "Unused sheets: 'Edge statistics'" in notes(network)


def test_ids_written_as_floats_match_across_sheets(load):
    nodes = [NODE_SHEET[0], *([f"{id}.0", *rest] for id, *rest in NODE_SHEET[1:])]
    assert lengths(load(workbook(Nodes=nodes, Edges=EDGE_SHEET))) == TRIANGLE


def test_any_workbook_with_one_sheet_of_links_is_read(load):
    rows = [["from", "to", "km"], *([*pair, km] for pair, km in TRIANGLE.items())]
    assert lengths(load(workbook(About=[["Our fibres"]], Sheet1=rows))) == TRIANGLE
    assert lengths(load(workbook(Sheet1=rows[1:]))) == TRIANGLE


def test_a_formula_gives_its_saved_value_and_never_falls_back_on_coordinates(load):
    content = bench([*EDGE_SHEET[:3], [3, 3, 1, "=1280+0.25"]])
    with pytest.raises(qr.InputError, match=r"Sheet 'Edges_CH', row 4: .*formula with no saved value"):
        load(content)
    assert lengths(load(patched(content, b"0.25</f>", b"0.25</f><v>1280.25</v>"))) == TRIANGLE


def test_a_wrongly_declared_size_loses_no_row(load):
    assert lengths(load(patched(bench(), b'ref="A1:D4"', b'ref="A1:B2"'))) == TRIANGLE


def test_a_sheet_of_demands_comes_with_the_network_and_loads_by_itself(write):
    path = write(bench(Demands=[["source", "target", "weight"], ["Bern", 3, 2]]))
    network = qr.load_network(path)
    assert list(network.demands) == qr.load_demands(path, network) == [qr.Demand(2, 3, weight=2)]
    faulty = qr.load_network(write(bench(Demands=[["source", "target"], ["Basel", 3]])))
    assert not faulty.demands
    assert "Unknown node 'Basel'" in notes(faulty)


def test_links_are_not_taken_for_demands(write):
    path = write(bench())
    with pytest.raises(qr.InputError, match="No sheet holds the demands"):
        qr.load_demands(path, qr.load_network(path))


def test_two_sheets_are_found_by_their_content_and_a_sheet_may_be_a_matrix(load):
    pairs = [["from", "to"], *map(list, TRIANGLE)]
    places = [["Town", "Lat", "Lon"], *([name, *place] for name, place in PLACES.items())]
    network = load(workbook(About=[["Our fibres"]], Sheet1=places, Sheet2=pairs))
    assert lengths(network) == pytest.approx({pair: chord_km(*pair) for pair in TRIANGLE})
    matrix = [["Distances"], [], [None, None, "a", "b"], [None, "a", 0, 7], [None, "b", 7, 0]]
    assert lengths(load(workbook(About=[["Our fibres"]], Sheet1=matrix))) == {("a", "b"): 7}


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Site visits", [["Site", "Purpose"], ["a", "repair"], ["a", "check"], ["b", "check"]]),
        ("Sites", [["Month", "Purpose"], ["May", "repair"]]),
        ("Link budget", [["Item", "dB"], ["connector", 0.5]]),
        ("Traffic notes", [["none yet"]]),
        ("Services", [["Name", "Price"], ["dark fibre", 100]]),
    ],
)
def test_an_unrelated_sheet_is_named_and_left_alone_whatever_it_is_called(load, name, rows):
    network = load(workbook(**{name: rows}, Sheet1=[["source", "target", "km"], ["a", "b", 3]]))
    assert (lengths(network), network.ids, network.demands) == ({("a", "b"): 3}, ("a", "b"), ())
    assert f"Unused sheets: {name!r}" in notes(network)


GNPY_HEADINGS = [
    "Node A",
    "Node Z",
    *(["Distance (km)", "Fiber type", "lineic att", "Con_in", "Con_out"] * 2),
]


def test_a_gnpy_workbook_runs_links_through_its_amplifiers(load):
    kinds = {"A": "ROADM", "amp": "ILA", "joint": "FUSED", "hut": None, "B": "ILA", "C": None, "D": "ROADM"}
    nodes = [
        [],
        ["City", "State", "Latitude", "Longitude", "Type"],
        *([c, None, 1, 2, k] for c, k in kinds.items()),
    ]
    links = [
        [None, None, "east cable (from a to z)", None, None, None, None, "west (from z to a)"],
        GNPY_HEADINGS,
        ["joint", "amp", 20, "SSMF"],
        ["A", "amp", 10, "SSMF", 0.3, 0.5, 0.5],
        ["joint", "hut", 30],
        ["hut", "B", 40],
        ["B", "C", 50, "SSMF", 0.25, None, None, 45],
        ["B", "D", 60],
    ]
    network = load(workbook(Nodes=nodes, Links=links, Eqpt=[["Node A", "Node Z", "amp type"]]))
    assert lengths(network) == {("A", "B"): 100, ("B", "C"): 45, ("B", "D"): 60}
    losses_db = [10 * 0.3 + 1 + 90 * 0.2, 45 * 0.25, 60 * 0.2]
    assert [k.rate_constant_hz for k in network.links] == pytest.approx(
        [150 * 10 ** (-x / 10) for x in losses_db]
    )
    assert "3 sites that GNPy takes for amplifiers" in notes(network)


def test_a_gnpy_ring_with_no_roadm_keeps_its_sites(load):
    links = [GNPY_HEADINGS, *([*pair, km] for pair, km in TRIANGLE.items())]
    assert lengths(load(workbook(Nodes=[["City"], *([name] for name in PLACES)], Links=links))) == TRIANGLE


REFUSALS = {
    "not a date": lambda: bench([*EDGE_SHEET, [4, 1, 2, datetime.datetime(2024, 5, 12)]]),
    "'#N/A'": lambda: bench([*EDGE_SHEET, [4, 1, 2, "#N/A"]]),
    "row 5: .*undeclared node 9": lambda: bench([*EDGE_SHEET, [4, 1, 9, 5]]),
    "'Edges_CH', 'Edges_AT' could each hold": lambda: bench(Edges_AT=EDGE_SHEET),
    "row 2: It has no Distance": lambda: workbook(Links=[GNPY_HEADINGS, ["a", "b", None, "SSMF"]]),
    "damaged": lambda: bench()[:-200],
    "no .xlsx workbook": lambda: b"PK\x05\x06" + bytes(18),
    "entities": lambda: patched(bench(), b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "aa">]><worksheet'),
    "limit of 100 levels": lambda: patched(bench(), b"<sheetData>", b"<a>" * 200),
    "limit of 1,048,576 rows": lambda: patched(bench(), b'<row r="4"', b'<row r="99999999999"'),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_faulty_workbook_is_refused(load, message):
    with pytest.raises(qr.InputError, match=message):
        load(REFUSALS[message]())


def test_a_small_file_that_unpacks_beyond_the_limit_is_refused(load):
    content = BytesIO(bench())
    with (
        ZipFile(content, "a", ZIP_DEFLATED, compresslevel=1) as package,
        package.open("xl/big.xml", "w") as part,
    ):
        for _ in range(101):
            part.write(bytes(10**6))
    with pytest.raises(qr.InputError, match="Unpacked, it passes the size limit of 100 MB"):
        load(content.getvalue())


def test_empty_cells_between_others_count_towards_the_limit(load, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 1000)
    with pytest.raises(qr.InputError, match="limit of 1,000 cells"):
        load(patched(bench(), b'r="D4"', b'r="XFD4"'))
