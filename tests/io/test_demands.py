import json
import re
from itertools import pairwise

import pandas as pd
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from tests.io.samples import SNDLIB, as_json, gnpy, node_link, notes, workbook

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


RING = qr.load_network(
    [(a, b, 10) for a, b in pairwise(["Ash", "Birch", "Cedar", "New York", "Aix-les-Bains", "Ash"])]
)
NUMBERED = qr.load_network([(i, (i + 1) % 5, 10) for i in range(5)])
ONE = [("Ash", "Cedar")]


@pytest.mark.parametrize(
    "content",
    [
        "from,to,Bandwidth (Mb/s)\nAsh,Birch,0.0\nAsh,Cedar,1.5",
        "from,to,rate\nAsh,Birch,0 Gbps\nAsh,Cedar,10 Gbps",
        "from,to,Load\n,,Gbit/s\nAsh,Birch,0\nAsh,Cedar,10\nTotal,,10",
        "from,to,peakTraffic,traffic class\nAsh,Birch,0G,1\nAsh,Cedar,10G,0",
        "from,to,traffic 2030,traffic 2040\nAsh,Birch,0,0\nAsh,Cedar,0,4",
        "from,to,demand\nAsh,Birch,0\nAsh,Ash,0\nAsh,Cedar,1",
        "demand,from,to\n0,Ash,Cedar",
        "Ash,Birch,0\nAsh,Cedar,3",
        as_json([["Ash", "Birch", 0], ["Ash", "Cedar", 2]]),
        as_json([{"u": "Ash", "v": "Birch", "bw": 0}, {"u": "Ash", "v": "Cedar", "bw": 2}]),
        as_json({"Ash": {"Ash": 3, "Birch": None, "Cedar": 2, "New York": "n/a"}}),
        as_json({"Ash": {"Birch": {"volume": 0}, "Cedar": {}}}),
        ",Cedar,New York\nAsh,1 Gb/s,0\nBirch,0,-",
        "Traffic\n,Ash,Cedar,Total\nAsh,1,2,3\nCedar,0,5,5\nTotal,1,7,8",
        "Ash,Birch,Cedar\n1,0,2\n0,0,0\n0,0,4",
        "Ash,1,0,2\nBirch,0,0,0\nCedar,0,0,4",
    ],
)
def test_a_pair_with_no_traffic_or_on_the_diagonal_is_no_demand(write, content):
    assert pairs(qr.load_demands(write(content), RING)) == ONE


def test_a_networks_own_demands_follow_the_same_rules(load):
    assert pairs(load(SNDLIB.replace("195.00", "0.00")).demands) == [("Genève", "Zürich")]
    own = [
        {"src": "Bern", "dst": "Genève", "Fidelity floor": "90%", "avoid": ["Zürich"]},
        ["Bern", "Zürich", 0],
    ]
    expected = (qr.Demand("Bern", "Genève", min_fidelity=0.9, avoid=["Zürich"]),)
    assert load(as_json(node_link(demands=own))).demands == expected


@pytest.mark.parametrize(
    "content",
    [
        "Kunde;Partner;Menge;Weight;Required fidelity\nAsh;Cedar;3;2;0,9",
        "Circuit,A,Z,weight,F_min\nc1,Ash,Cedar,2,0.9",
        "Min fidelity,weight,Target,Source,Remarks\n%,,,,checked\n90,2,Cedar,Ash,\n,2,,Total",
        "source,target,weight,min_fidelity\nAsh,Cedar,2,0.9\nSource: our survey",
        as_json([{"from": "Ash", "to": {"name": "Cedar"}, "qos": {"minFidelity": 0.9, "weight": 2}}]),
        as_json({"version": 1, "flows": [{"pair": ["Ash", "Cedar"], "weight": "2", "fmin": 0.9}]}),
        as_json({"source": ["Ash"], "target": ["Cedar"], "weight": [2], "fidelity_floor": [0.9]}),
        as_json([["source", "target", "weight", "min fidelity"], ["Ash", "Cedar", 2, 0.9]]),
        as_json([["Ash", "Cedar", {"weight": 2, "min_fidelity": 0.9}]]),
        '{"source": "Ash", "target": "Cedar", "weight": 2, "min_fidelity": 0.9}',
        "demands:\n  - source: Ash\n    target: Cedar\n    weight: 2e0\n    min_fidelity: 0.9\n",
        workbook(
            Sheet1=[["source", "target", "km"], ["Ash", "Birch", 3]],
            Sheet2=[["source", "target", "weight", "min_fidelity"], ["Ash", "Cedar", 2, 0.9]],
            **{"Traffic notes": [["none yet"]]},
        ),
    ],
    ids=range(12),
)
def test_weights_and_floors_survive_every_holder_and_spelling(write, content):
    assert qr.load_demands(write(content), RING) == [qr.Demand("Ash", "Cedar", weight=2, min_fidelity=0.9)]


def test_records_may_each_spell_their_keys_in_their_own_way():
    records = [
        {"src": "Ash", "dst": "Cedar", "F_min": 0.9},
        {"From": "Ash", "To": "Birch", "min_fidelity": 0.8},
    ]
    assert [demand.min_fidelity for demand in qr.load_demands(records, RING)] == [0.9, 0.8]


def test_the_corner_of_a_matrix_may_say_that_its_cells_are_weights(write):
    demands = qr.load_demands(write("weight,Ash,Birch\nAsh,0,2\nBirch,3,0"), RING)
    assert demands == [qr.Demand("Ash", "Birch", weight=2), qr.Demand("Birch", "Ash", weight=3)]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("0 1\n1 0", [(0, 1), (1, 0)]),
        ("1 2\n0 3\n3 0", [(1, 2), (0, 3), (3, 0)]),
        ("d0,4,3\nd1,1,2", [(4, 3), (1, 2)]),
        ("5\n2\n0 1\n2 3", [(0, 1), (2, 3)]),
        ("5 2\n0 1 3\n2 3 4", [(0, 1), (2, 3)]),
        ("1 2\n0 1 3\n2 3 4\n2 4 1", [(1, 2), (0, 1), (2, 3), (2, 4)]),
        ("x,3,4\n3,7,1\n4,0,0", [(3, 4)]),
        ("0,1,2,3\n5,1,0,0\n0,3,0,0\n0,0,0,2\n0,0,0,0", [(0, 1), (2, 3)]),
        ("1,0,1,0,0\n2,0,0,0,0\n3,0,0,0,2\n4,0,0,0,0", [(1, 2), (3, 4)]),
    ],
)
def test_numbered_nodes_are_told_from_counts_ids_and_cells(write, content, expected):
    assert pairs(qr.load_demands(write(content), NUMBERED)) == expected


LONG_WAY = ("Ash", "Aix-les-Bains", "New York", "Cedar")
SHUNNED = ("Birch", ("Ash", "Aix-les-Bains"))


@pytest.mark.parametrize(
    ("heading", "cell", "terms"),
    [
        *(
            ("route", joint.join(LONG_WAY), {"route": LONG_WAY})
            for joint in (" > ", "->", " → ", " - ", ", ", ";")
        ),
        ("Pinned route", json.dumps(LONG_WAY), {"route": LONG_WAY}),
        ("route", str(list(LONG_WAY)), {"route": LONG_WAY}),
        ("route", "ash birch cedar", {"route": ("Ash", "Birch", "Cedar")}),
        ("avoid", "Birch; Ash – Aix-les-Bains", {"avoid": SHUNNED}),
        ("avoid", "Birch, (Ash, Aix-les-Bains)", {"avoid": SHUNNED}),
        ("avoid", json.dumps(SHUNNED), {"avoid": SHUNNED}),
        ("Excluded nodes", "Birch, New York", {"avoid": ("Birch", "New York")}),
        ("avoid", "Aix-les-Bains", {"avoid": ("Aix-les-Bains",)}),
        ("Max rate (kHz)", "0.5", {"max_rate": 500}),
        ("rate_cap", "5 pairs/s", {"max_rate": 5}),
        ("max_rate", "inf", {}),
        ("Minimum utility (bit/s)", "2", {"min_utility": 2}),
        ("measure", "Log-Negativity", {"measure": "log-negativity"}),
    ],
)
def test_a_cell_gives_a_term(write, heading, cell, terms):
    table = pd.DataFrame({"source": ["Ash"], "target": "Cedar", heading: cell}).to_csv(index=False)
    assert qr.load_demands(write(table), RING) == [qr.Demand("Ash", "Cedar", **terms)]


@st.composite
def demands_on_the_ring(draw):
    figure = st.integers(1, 9999).map(lambda n: n / 16)
    return qr.Demand(
        "Ash",
        "Cedar",
        draw(st.sampled_from([None, "de", "rate"])),
        draw(figure),
        draw(st.none() | st.integers(50, 99).map(lambda n: n / 100)),
        draw(st.sampled_from([None, "bank", "007"])),
        draw(st.none() | figure),
        draw(st.none() | figure),
        *draw(st.sampled_from([(None, ()), (LONG_WAY, ("Birch",)), (None, SHUNNED)])),
    )


@settings(max_examples=15)
@given(st.lists(demands_on_the_ring(), min_size=1, max_size=3))
def test_any_demands_read_back_from_each_holder(tmp_path_factory, demands):
    records = json.loads(json.dumps([vars(demand) for demand in demands]))
    frame, file = pd.DataFrame(records), tmp_path_factory.getbasetemp() / "demands"
    assert qr.load_demands(frame, RING) == qr.load_demands(records, RING) == demands
    for text in (as_json(records), yaml.safe_dump(records), frame.to_csv(), frame.to_json(orient="split")):
        file.write_text(text)
        assert qr.load_demands(file, RING) == demands


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("source,target,min_fidelity\nAsh,Cedar,N/A", "Warning: .*'N/A' under 'min_fidelity'"),
        (
            as_json([{"source": "Ash", "target": "Cedar", "weight": "none"}]),
            "Warning: .*'none' under 'weight'",
        ),
        ("source,target,priority\nAsh,Cedar,1", "Warning: 'priority' sets no priority"),
        ("source,target,min rate\nAsh,Cedar,1", "Warning: 'min rate' .*min_utility"),
        ("source,target,route\nAsh,Cedar,R-12", "Warning: 'route' pins no route"),
        ("source,target,route,log_rate\nAsh,Cedar,Ash > Birch > Cedar,1", "Unused columns: 'route'"),
        ("source,target,value\nAsh,Cedar,0", "Warning: 'value' is 0 for 1 demand"),
        ("source,target,traffic\nAsh,Cedar,", "Kept 1 demand whose traffic is empty"),
        ("source,target,traffic\nAsh,Cedar,3\nTotal,,9", "Warning: the total is 9"),
        (
            as_json({"min_fidelity": 0.9, "demands": ONE}),
            "Warning: unused beside the demands.*'min_fidelity'",
        ),
    ],
)
def test_what_has_no_effect_is_named(write, content, said):
    demands = qr.load_demands(write(content), RING)
    assert demands == [qr.Demand("Ash", "Cedar")]
    assert re.search(said, notes(demands))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("source,target,route\n0,2,0 > 7 > 2", "Line 2: .*Unknown node '7'"),
        ("source,target,avoid\n0,2,0-2", "Line 2: .*avoids the link"),
        ("source,target,max_rate\n0,2,5 Gbps", "Line 2: The max_rate .*Hz"),
        ("source,target,weigth\n0,2,5", "'weigth' is unknown; call it weight"),
        ("source,target,min fidelity (%)\n0,2,0.95", "write 95%"),
        ("source,target,fmin,min_fidelity\n0,2,0.9,0.8", "Two columns give the min_fidelity"),
        ("source,target,traffic\n0,2,0", "no demands.*traffic is above 0"),
        ("5 3\n0 1 3\n2 3 4", "Line 1 is shorter"),
        (",0,1\n0,,x\n1,2,", "Line 2: A cell is 'x'; write 1"),
        ("1,2,3,4,5\n" + "1,2,1,2,1\n" * 5, "labels of a matrix"),
        ("DEMANDS 1\nlabel src dest bw\nd 0 5 1", "Line 3: .*from 0 to 4"),
        ("- &a [0, 1]\n- *a", "alias"),
    ],
)
def test_a_term_or_a_shape_in_doubt_is_refused(write, content, message):
    with pytest.raises(qr.InputError, match=message):
        qr.load_demands(write(content), NUMBERED)


def test_positions_are_refused_once_the_network_has_lost_nodes(write):
    links = {("x", "a"): None, ("a", "b"): 5, ("b", "c"): 5}
    network = qr.load_network(node_link(links), drop_unlocated=True)
    with pytest.raises(qr.InputError, match="lost some to drop_unlocated"):
        qr.load_demands(write("DEMANDS 1\nlabel src dest bw\nd 1 2 1"), network)


def test_gnpys_transceivers_stand_for_roadms_that_have_no_city(write):
    network = qr.load_network(gnpy([("roadm A", 50, "roadm B")]))
    request = {"source": "trx A", "destination": "trx B", "path-constraints": {"path_bandwidth": 0}}
    wrapped = {"gnpy-path-computation:services": {"path-request": [request]}}
    assert pairs(qr.load_demands(write(as_json(wrapped)), network)) == [("roadm A", "roadm B")]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_a_saved_solution_gives_its_demands_as_they_were_asked(tmp_path, suffix):
    asked = [
        qr.Demand("Ash", "Cedar", "de", 2, 0.8, "=bank", 0.01, 5, LONG_WAY),
        qr.Demand("Ash", "Birch", "skf", avoid=[("Cedar", "New York")]),
    ]
    solution = qr.evaluate(qr.Problem(RING, asked), [LONG_WAY, ["Ash", "Birch"]], [1, 1])
    solution.save(tmp_path / f"solution.{suffix}")
    assert qr.load_demands(tmp_path / f"solution.{suffix}", RING) == asked
