import pandas as pd
import pytest

import pyqroute as qr
from tests.io.samples import SNDLIB, as_json, node_link, notes, workbook

NAMES = ["Zürich", "Bern", "Genève", "Kočevje", "Twin", "Twin"]
NETWORK = qr.load_network(
    node_link(
        {(id, id + 1): 10 for id in range(1, 6)}, nodes={id: {"name": n} for id, n in enumerate(NAMES, 1)}
    )
)
PAIRS = [(1, 3), (2, 1), (3, 2)]
BY_NAME = "Zürich,Genève\nBern,Zürich\nGenève,Bern\n"
MATRIX = ",Zürich,Bern,Genève\nZürich,0,0,1.5\nBern,7,-,\nGenève,0.0,2,0\n"


def pairs(demands):
    return [(demand.source, demand.target) for demand in demands]


SAME_DEMANDS = {
    "names": BY_NAME,
    "ids": "1 3\n2 1\n3 2",
    "floats": "1.0,3.0\n2.0,1.0\n3.0,2.0",
    "any case": "FROM;TO\nZÜRICH;genève\nbern;1\n3;BERN",
    "decomposed accents": BY_NAME.replace("ü", "u\u0308"),
    "title": "Our demands\n\n" + BY_NAME,
    "id and traffic": "# made up\nid,origin,destination,traffic\n0,1,3,5\n1,2,1,3\n2,3,2,9\n",
    "traffic with no header": "1\t3\t40\n2\t1\t50\n3\t2\t60\n",
    "ids with no header": "d1,Zürich,Genève,5\nd2,Bern,Zürich,5\nd3,Genève,Bern,5\n",
    "row numbers with no header": "0,1,3\n1,2,1\n2,3,2\n",
    "UTF-16": BY_NAME.encode("utf-16"),
    "matrix": MATRIX,
    "matrix with a corner": "Traffic\nfrom/to" + MATRIX,
    "matrix with decimal commas": MATRIX.replace(",", ";").replace(".", ","),
    "matrix in blanks": "  1 2 3\n1 0 0 4\n2 1 0 0\n3 0 8 0\n",
    "JSON pairs": as_json([["Zürich", 3], ["2", 1], [3, 2, 40]]),
    "JSON objects": as_json({"demands": [{"source": a, "target": b} for a, b in PAIRS]}),
    "workbook": workbook(
        Notes=[["Read me"]], Pairs=[["Source", "Target"], [1, "Genève"], [2.0, 1], ["3", 2]]
    ),
    "matrix in a workbook": workbook(Sheet=[[None, 1, 2, 3], [1, 0, 0, 4], [2, 1], [3, None, 8, 0]]),
}


@pytest.mark.parametrize("form", SAME_DEMANDS)
def test_demands_are_the_same_however_they_are_written(write, form):
    assert qr.load_demands(write(SAME_DEMANDS[form]), NETWORK) == [qr.Demand(*pair) for pair in PAIRS]


FRAMES = {
    "columns": pd.DataFrame(PAIRS, columns=["Source", "Target"], index=[7, 3, 5]).astype(float),
    "no labels": pd.DataFrame(PAIRS),
    "index": pd.DataFrame(PAIRS, columns=["source", "target"])
    .assign(traffic=2)
    .set_index(["source", "target"]),
    "matrix by name": pd.DataFrame([[0, 0, 1], [2, 0, None], [0, 3, 0]], NAMES[:3], NAMES[:3]),
    "matrix by id": pd.DataFrame([[0, 0, 1], [2, 0, 0], [0, 3, 0]], [1, 2, 3], [1, 2, 3]),
}


@pytest.mark.parametrize("form", FRAMES)
def test_data_frames_are_read_like_files(form):
    assert pairs(qr.load_demands(FRAMES[form], NETWORK)) == PAIRS


def test_columns_give_weights_floors_measures_and_names(write):
    path = write("Name;Source;Target;Weight;Min fidelity;MEASURE\n007;1;3;2,5;95%;DE\n;Bern;1;;;\n")
    expected = [qr.Demand(1, 3, "de", 2.5, 0.95, "007"), qr.Demand(2, 1)]
    assert qr.load_demands(path, NETWORK) == expected
    assert qr.load_demands(pd.DataFrame(map(vars, expected)), NETWORK) == expected


def test_a_header_may_name_only_its_fields(write):
    assert qr.load_demands(write("alice,bob,weight\n1,3,2\n"), NETWORK) == [qr.Demand(1, 3, weight=2)]


def test_nodes_called_u_and_v_are_no_header(write, load):
    assert pairs(qr.load_demands(write("u,v\nv,w\n"), load("u v 5\nv w 5\n"))) == [("u", "v"), ("v", "w")]


def test_the_notes_count_pairs_and_name_what_is_unused(write):
    demands = qr.load_demands(
        write("source,target,traffic,fidelity\n1,2,5,0.9\n2,1,7,0.9\n#1,3,1,1\n"), NETWORK
    )
    assert [demand.weight for demand in demands] == [1, 1]
    for said in (
        "2 demands between 1 distinct pair",
        "Unused columns: 'traffic'",
        "sets no floor",
        "1 comment",
    ):
        assert said in notes(demands)


def test_the_code_page_is_the_one_that_fits_the_networks_names(write):
    demands = qr.load_demands(write("Kočevje;Bern\n".encode("cp1250")), NETWORK)
    assert pairs(demands) == [(4, 2)]
    assert "Windows-1250" in notes(demands)


def test_a_network_file_gives_its_demands_by_name_where_its_ids_differ(write):
    assert pairs(qr.load_demands(write(SNDLIB), NETWORK)) == [(1, 3), (3, 1)]
    renumbered = node_link({(1, 2): 5}, nodes={1: {"name": "Genève"}, 2: {"name": "Bern"}}, demands=[[1, 2]])
    assert pairs(qr.load_demands(write(as_json(renumbered)), NETWORK)) == [(3, 2)]
    arnes = qr.load_network("ARNES")
    assert qr.load_demands("arnes", arnes) == list(arnes.demands)


REFUSALS = [
    ("", "empty"),
    ("source,target\n", "no demands"),
    ("source,target\n1,2\n\nBern,Zurich\n", "Line 4: .*Unknown node 'Zurich'.*did you mean 'Zürich'"),
    ("Zurik,Berne\n1,2\n", "Line 1 .*did you mean 'Zürich'"),
    ("1,2\nBern,2\n", "Line 2: .*both ends"),
    ("1,Twin\n", "Line 1: .*ambiguous.*ids 5, 6"),
    ("Bern\n", "Line 1: The target is empty"),
    ("Bern\n1,2\n", "Line 1: The target is empty"),
    ("1,2\nsource,target\n2,3\n", "Line 1 is a demand"),
    ("1,3,2\n2,1,3\n3,2,1\n", "row numbers or nodes"),
    ("Zürich,Bern,Genève\n", "more than two nodes"),
    ("0,1,2\n1,0,3\n2,3,0\n", "matrix with no names"),
    (MATRIX.replace("7", "-7"), "Line 3: .*not negative"),
    (MATRIX.replace("7", "#REF!"), "Line 3: .*'#REF!'"),
    ("source,target,weight\n1,2,0\n", "Line 2: The weight .* above 0"),
    ("source,target,weight\n1,2,inf\n", "Line 2: The weight is 'inf'"),
    ("source,target,weight\n1,2,2,5\n", "Line 2: .*line up"),
    ("source,target,min_fidelity\n1,2,1\n", "Line 2: The min_fidelity .* below, 1"),
    ("source,target,min_fidelty\n1,2,0.9\n", "'min_fidelty' is unknown; call it min_fidelity"),
    ("source,target,measure\n1,2,qber\n", "Line 2: .*skf, de, negativity"),
    (as_json(node_link()), "no demands"),
]


@pytest.mark.parametrize(("content", "message"), REFUSALS)
def test_a_faulty_table_is_refused_with_its_row(write, content, message):
    with pytest.raises(qr.InputError, match=message):
        qr.load_demands(write(content), NETWORK)
