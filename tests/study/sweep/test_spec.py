"""The spec and its cases. A dry run reads and checks everything, and starts no worker."""

import math
import os
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.study.sweep.cases import expand
from pyqroute.study.sweep.spec_file import read_spec
from pyqroute.study.sweep.values import KEYS

BASE = {"networks": ["BREN"], "demand_counts": [2]}
TRIANGLE = "source,target,length\nA,B,10\nB,C,20\nA,C,45\n"
EXAMPLES = sorted((Path(__file__).parents[3] / "examples/sweeps").glob("*.toml"))


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def plan(spec):
    return qr.sweep(spec, "out", dry_run=True)


def keys(spec):
    return [case.row.key for case in expand(read_spec(spec))[0]]


def test_cases_are_the_product_of_the_lists():
    table = plan(
        {
            "networks": ["BREN", "unic"],
            "demand_counts": [2, 3],
            "measures": ["skf", "DE"],
            "methods": ["search", "min-congestion"],
            "bounds": ["min-congestion"],
            "seeds": [5, 1],
            "hardware": [{"efficiency": [0.1, 0.5]}, {"loss_db_per_km": 0.17}],
            "max_spans_km": [math.inf, 50],
        }
    )
    assert len(table) == len(table.drop_duplicates()) == 2 * 2 * 2 * 3 * 2 * 3 * 2
    assert list(table.columns[:10]) == [
        *("network", "demands", "measure", "method", "seed"),
        *("status", "log_utility", "upper_bound", "seconds", "error"),
    ]
    assert set(table["status"]) == {"pending"}
    assert set(zip(table["efficiency"], table["loss_db_per_km"], strict=True)) == {
        (0.1, 0.2),
        (0.5, 0.2),
        (0.1, 0.17),
    }
    spanned = table.query("network == 'BREN' and max_span_km == 50")
    assert set(spanned["nodes"]) == {len(qr.load_network("BREN").with_repeaters(50).nodes)}
    assert set(table.groupby("problem").size()) == {3}
    assert not os.path.exists("out")


def test_one_network_is_a_whole_spec():
    (row,) = plan({"networks": "ARNES"}).itertuples()
    assert (row.method, row.measure, row.seed, row.engine) == ("search", "skf", 0, "embedded")
    assert row.demands == len(qr.load_network("ARNES").demands)


def test_each_engine_gets_the_methods_that_it_has(capsys):
    spec = BASE | {"engines": ["embedded", "julia"]}
    table = qr.sweep(spec | {"methods": ["search", "micp"]}, "out", dry_run=True, progress=True)
    assert table[["method", "engine"]].to_numpy().tolist() == [
        ["search", "embedded"],
        ["micp", "embedded"],
        ["micp", "julia"],
    ]
    assert "'search' runs on the embedded engine only" in capsys.readouterr().err
    assert list(plan(spec)["method"]) == ["search", "micp"]


def test_paths_and_patterns_start_from_the_spec():
    Path("study/nets").mkdir(parents=True)
    for name in ("b.csv", "a.csv"):
        Path("study/nets", name).write_text(TRIANGLE)
    Path("study/pairs.csv").write_text("source,target\nA,C\nB,C\n")
    Path("study/spec.toml").write_text('networks = ["nets/*.csv"]\ndemand_files = ["pairs.csv"]\n')
    assert plan("study/spec.toml")[["network", "demand_file", "demands"]].to_numpy().tolist() == [
        ["nets/a.csv", "pairs.csv", 2],
        ["nets/b.csv", "pairs.csv", 2],
    ]


def test_reader_options_apply_to_all_networks_or_to_one():
    Path("km.csv").write_text(TRIANGLE)
    Path("m.csv").write_text("source,target,length\nA,B,10000\nB,C,20000\nA,C,45000\n")
    (in_km,) = keys(BASE | {"networks": ["km.csv"]})
    assert keys(BASE | {"networks": ["m.csv"], "length_unit": "m"}) == [in_km]
    mixed = ["m.csv", {"source": "km.csv", "name": "mine", "length_unit": "km"}]
    assert keys(BASE | {"networks": mixed, "length_unit": "m"}) == [in_km, in_km]
    assert keys(BASE | {"networks": ["km.csv"], "length_unit": "m"}) != [in_km]


def test_python_may_give_graphs_networks_and_ranges():
    graph = nx.Graph([(1, 2, {"length_km": 5}), (2, 3, {"length_km": 7})], name="line")
    table = plan(BASE | {"networks": [graph, qr.load_network("BREN")], "seeds": range(2)})
    assert list(table["network"]) == ["line", "line", "BREN", "BREN"]


def test_graphs_without_a_name_or_with_the_same_are_numbered():
    graphs = [nx.Graph([(1, 2, {"length_km": km}), (2, 3, {"length_km": 7})]) for km in (5, 6, 7)]
    twins = [qr.load_network("BREN"), qr.load_network("BREN", hardware=qr.Hardware(efficiency=0.5))]
    table = plan(BASE | {"networks": [*graphs[:2], {"source": graphs[2], "name": "network 2"}, *twins]})
    assert list(table["network"]) == ["network", "network 3", "network 2", "BREN", "BREN 2"]
    assert table["problem"][:3].is_unique


def test_the_papers_programs_are_left_out_of_the_questions_that_they_cannot_take(capsys):
    spec = BASE | {"methods": ["search", "micp"], "certify": True}
    spec |= {"protocols": ["simultaneous", "queued"], "objectives": ["log", "max-min"]}
    table = qr.sweep(spec, "out", dry_run=True, progress=True)
    assert table.groupby("method")["problem"].nunique().to_dict() == {"search": 4, "micp": 1}
    assert len(table) == read_spec(spec).size == 5
    assert capsys.readouterr().err.count("Note:") == 2
    changed = [a != b for a, b in zip(keys(spec), keys(spec | {"certify": False}), strict=True)]
    assert changed == list(table["method"] == "search")


def test_own_measures_count_by_their_content():
    def key(middle, **options):
        Path("mine.csv").write_text(f"fidelity,worth\n0.7,0\n0.85,{middle}\n1,1\n")
        return keys(BASE | {"measures": {"source": "mine.csv", **options}})[0]

    assert len({key(0.6), key(0.61), key(0.6, measured_at_once=True)}) == 3
    assert keys(BASE | {"measures": qr.load_measure("mine.csv")}) == [key(0.6)]
    assert list(plan(BASE | {"measures": ["*.csv", "de"]})["measure"]) == ["mine", "de"]
    with pytest.raises(qr.InputError, match="give each measure its own name"):
        plan(BASE | {"measures": ["mine.csv", qr.Measure("mine", lambda fidelity: fidelity - 0.5)]})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"method": ["search"]}, "Unknown spec key 'method'; did you mean 'methods'"),
        ({"efficiency": 0.5}, r"'efficiency'; put it under a line \[hardware\]"),
        ({"hardware": {"seeds": [1]}}, "'hardware'.*'seeds'; move it above"),
        ({"hardware": [{"efficiency": 2}]}, "'hardware'.*efficiency is 2"),
        ({"hardware": [{"efficiency": []}]}, "'hardware'.*empty"),
        ({"networks": []}, "'networks'.*empty"),
        ({"networks": ["BREN", "ARNS"]}, "'networks', network 'ARNS'.*did you mean 'ARNES'"),
        ({"networks": ["gone.gml"]}, "'networks', network 'gone.gml'.*no such file"),
        ({"networks": ["*.gml"]}, "'networks'.*No file matches"),
        ({"networks": ["data\net.gml"]}, "'networks'.*write paths with /"),
        ({"networks": [{"name": "x"}]}, "'networks'.*no source"),
        ({"networks": ["BREN", "BREN"]}, "'networks'.*twice"),
        ({"demand_counts": [2, 500]}, "'demand_counts', network 'BREN'.*at most"),
        ({"demand_counts": [2.5]}, "'demand_counts'.*2.5"),
        ({"demand_counts": []}, "'demand_counts'.*empty"),
        ({"demand_files": ["gone.csv"]}, "'demand_files', 'gone.csv' on network 'BREN'"),
        ({"measures": ["skf", "key"]}, "'measures'.*'key'"),
        ({"methods": ["serch"]}, "'methods'.*'serch'"),
        ({"methods": []}, "'methods' and 'bounds' list nothing"),
        ({"methods": ["search"], "engines": ["julia"]}, "'methods'.*julia engine has no method 'search'"),
        ({"methods": ["search"], "engines": ["embedded", "julia"]}, "'engines'.*julia engine has none"),
        ({"bounds": ["search"]}, "'bounds'.*'search'"),
        ({"seeds": [1, 1]}, "'seeds'.*1 is listed twice"),
        ({"seeds": [-1]}, "'seeds'.*-1"),
        ({"seeds": []}, "'seeds'.*empty"),
        ({"seeds": [1], "seed_count": 2}, "'seed_count'.*keep one"),
        ({"seed_count": 10**6, "measures": ["skf", "de"]}, "2,000,000 cases"),
        ({"max_spans_km": [0]}, "'max_spans_km'.*0"),
        ({"max_spans_km": [1e-9]}, "'max_spans_km', network 'BREN'.*longer spans"),
        ({"time_limit_s": "30"}, "'time_limit_s'.*'30'"),
        ({"gap": [0.1, 0.2]}, "'gap'.*one value"),
        ({"kill_after_s": 30}, "'kill_after_s'.*time_limit_s of 60"),
        ({"length_unit": "parsec"}, "'length_unit'.*parsec"),
        ({"protocols": ["queue"]}, "'protocols'.*simultaneous, queued"),
        ({"objective": "max-min"}, "did you mean 'objectives'"),
        ({"min_utilities": [1, -1]}, "'min_utilities'.*-1"),
        ({"stations": [1]}, "'stations'; give it with its network"),
        ({"networks": {"source": "BREN", "stations": "Atlantis"}}, "network 'BREN'.*Atlantis"),
        ({"networks": {"source": "BREN", "stations": [1]}, "max_spans_km": 50}, "'max_spans_km'.*use one"),
        ({"avoid": [1]}, "'avoid'.*demand_files"),
        ({"measures": "rate"}, "min_fidelity of at least"),
        ({"measures": ["gone.csv"]}, "'measures'.*gone.csv"),
        ({"measures": {"source": "de", "measured_at_once": True}}, "'measures'.*'de' is no file"),
        ({"methods": "micp", "protocols": "queued"}, "'methods'.*'micp'.*only the protocol"),
        ({"methods": "micp", "objectives": ["log", "max-min"]}, "'objectives'.*add the method search"),
        ({"methods": "local-search", "certify": True}, "'certify'.*Only the method 'search'"),
        ({"methods": "nowhere:mine"}, "'methods'.*'nowhere:mine' cannot be imported"),
        ({"methods": len, "engines": "julia"}, "'methods'.*needs the embedded engine"),
        ({"drop_unlocated": "false"}, "'drop_unlocated'.*without quotes"),
    ],
)
def test_a_fault_names_its_key_and_nothing_is_written(change, message):
    with pytest.raises(qr.InputError, match=message):
        qr.sweep(BASE | change, "out")
    assert not os.path.exists("out")


def test_a_network_without_demands_needs_some():
    Path("net.csv").write_text(TRIANGLE)
    with pytest.raises(qr.InputError, match="add demand_counts or demand_files"):
        plan({"networks": ["net.csv"]})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_a_spec_saved_on_windows_reads_the_same(encoding):
    text = '# Étude\r\nnetworks = [{source = "BREN", name = "Zürich"}]\r\nseeds = [3, 4]\r\n'
    Path("spec.toml").write_bytes(text.encode(encoding))
    assert plan("spec.toml")[["network", "seed"]].to_numpy().tolist() == [["Zürich", 3], ["Zürich", 4]]


def test_a_code_page_is_not_guessed():
    Path("spec.toml").write_bytes('networks = ["Zürich.gml"]'.encode("cp1252"))
    with pytest.raises(qr.InputError, match="not in UTF-8"):
        plan("spec.toml")


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("measures = [“skf”]", "straight quotes"),
        (r'demand_files = ["C:\Users\pairs.csv"]', "write paths with /"),
        ("seeds =\u00a0[1]", "retype its spaces"),
        ("seeds: [1]", "equals sign"),
        ("gap = 0,01", "decimals with a point"),
        ("drop_unlocated = True", "lower case"),
        ("measures = [skf]", '"quotes"'),
    ],
)
def test_broken_toml_gets_its_line_and_a_remedy(line, remedy):
    Path("spec.toml").write_text(f'networks = ["BREN"]\n{line}\n', encoding="utf-8")
    with pytest.raises(qr.InputError, match=f"spec.toml.*line 2.*{remedy}"):
        plan("spec.toml")


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_an_example_has_as_many_cases_as_it_says(path):
    assert f" {len(plan(path)):,} cases" in path.read_text()


_WORDS = st.sampled_from(["BREN", "skf", "micp", "julia", "m", "", "~", "source", "name", "efficiency"])
_VALUES = st.recursive(
    st.booleans() | st.integers(-2, 9) | st.just(10**30) | st.floats() | st.dates() | _WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_WORDS, inner, max_size=2),
    max_leaves=4,
)


@settings(max_examples=100)
@given(key=st.sampled_from(KEYS), value=_VALUES)
def test_any_value_gives_cases_or_an_error_that_names_its_key(key, value):
    try:
        answer = len(keys(BASE | {key: value})) > 0
    except qr.InputError as error:
        # Whether hardware or a unit is usable can depend on the network that it is applied to.
        answer = repr(key) in str(error) or "network 'BREN'" in str(error)
    assert answer


class TestKeys:
    @pytest.mark.parametrize(
        "change",
        [
            {"demand_counts": [3]},
            {"measures": ["de"]},
            {"methods": ["min-congestion"]},
            {"engines": ["julia"]},
            {"seeds": [1]},
            {"hardware": {"efficiency": 0.1000001}},
            {"hardware": {"attempt_period_s": 1e-4}},
            {"hardware": {"loss_db_per_km": 0.19}},
            {"max_spans_km": [50]},
            {"time_limit_s": 61},
            {"gap": 1e-3},
            {"samples": 5},
            {"min_utilities": 1},
            {"max_rates": 1},
            {"min_fidelities": 0.9},
        ],
        ids=str,
    )
    def test_a_changed_setting_changes_the_key(self, change):
        spec = BASE | {"methods": ["rounding"]}
        assert keys(spec | change) != keys(spec)

    def test_a_setting_counts_only_where_it_is_read(self):
        spec = BASE | {"methods": ["search", "micp"], "bounds": ["solo"], "engines": ["embedded", "julia"]}
        for change, expected in [
            ({"estimator": "underestimator"}, [False, True, True, False]),
            ({"julia_solver": "pavito"}, [False, False, True, False]),
            ({"gap": 0.1}, [True, True, True, False]),
            ({"samples": 7, "kill_after_s": 999, "time_limit_s": 60.0}, [False] * 4),
        ]:
            assert [a != b for a, b in zip(keys(spec), keys(spec | change), strict=True)] == expected

    def test_a_method_and_a_bound_of_one_name_differ(self):
        assert len(set(keys(BASE | {"methods": "min-congestion", "bounds": "min-congestion"}))) == 2

    def test_files_count_by_content_and_not_by_name(self):
        def key(network, demands, name):
            Path(f"{name}.csv").write_text(network)
            Path(f"{name}-pairs.csv").write_text(f"source,target,weight,min_fidelity\n{demands}\n")
            return keys({"networks": f"{name}.csv", "demand_files": f"{name}-pairs.csv"})

        first = key(TRIANGLE, "A,C,1,0.8", "one")
        assert key(TRIANGLE, "A,C,1,0.8", "two") == first
        assert key(TRIANGLE.replace("45", "45.000001"), "A,C,1,0.8", "one") != first
        for demands in ("A,B,1,0.8", "A,C,2,0.8", "A,C,1,0.9"):
            assert key(TRIANGLE, demands, "one") != first

    @settings(max_examples=20)
    @given(seeds=st.lists(st.integers(0, 50), min_size=2, max_size=6, unique=True))
    def test_longer_lists_keep_every_key(self, seeds):
        longer = keys(BASE | {"seeds": seeds[::-1], "demand_counts": [3, 2], "measures": ["de", "skf"]})
        assert len(set(longer)) == 4 * len(seeds)
        assert set(keys(BASE | {"seeds": seeds[1:]})) < set(longer)


def test_a_networks_table_of_nodes_starts_from_the_spec_and_counts_by_content():
    folder = Path("study")
    folder.mkdir()
    (folder / "links.csv").write_text(TRIANGLE)
    (folder / "spec.toml").write_text(
        'networks = {source = "links.csv", nodes = "sites.csv"}\ndemand_counts = 2\n'
    )
    found = []
    for success in (1, 0.5):
        (folder / "sites.csv").write_text(f"id,swap_success\nA,1\nB,{success}\nC,1\n")
        found += keys(folder / "spec.toml")
    assert found[0] != found[1]
    assert found[:1] == keys({"networks": "study/links.csv", "demand_counts": 2})
    with pytest.raises(qr.InputError, match=r"'nodes'; give it with its network"):
        plan(BASE | {"nodes": "sites.csv"})
