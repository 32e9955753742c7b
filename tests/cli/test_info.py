"""The commands that solve nothing: info, networks, help and version."""

import json
from pathlib import Path

import pytest

import pyqroute as qr
from pyqroute.cli.app import COMMANDS


def facts(cli, *arguments):
    status, out, err = cli("info", *arguments, "--json")
    assert status == 0, err
    return json.loads(out)


def test_info_gives_the_figures_and_demands_only_where_there_are_some(cli):
    arnes = facts(cli, "ARNES")
    assert (arnes["nodes"], arnes["links"], arnes["demands"]) == (17, 20, 10)
    Path("net.csv").write_text("source,target,length_km\na,b,10\nb,a,30\nc,d,2.5\n")
    own = facts(cli, "net.csv", "--nodes")
    assert (own["nodes"], own["links"], own["total_km"], own["components"]) == (4, 2, 12.5, 2)
    assert "demands" not in own
    assert [node["id"] for node in own["node_list"]] == list("abcd")
    status, out, err = cli("info", "net.csv", "--max-span", 5)
    assert status == 0
    assert all(words in out for words in ("12.5 km", "no, 2 parts", "2.5 km, c – d"))
    assert "merged" in err.lower()


def test_detour_and_drop_unlocated_reach_the_reader(cli):
    Path("zoo.gml").write_text(
        """graph [
          node [ id 0 label "West" Latitude 0 Longitude 0 ]
          node [ id 1 label "East" Latitude 0 Longitude 1 ]
          node [ id 2 label "Elsewhere" ]
          edge [ source 0 target 1 ]
          edge [ source 1 target 2 ]
        ]"""
    )
    status, _, err = cli("info", "zoo.gml")
    assert (status, "Elsewhere" in err, "--drop-unlocated" in err) == (2, True, True)
    read = facts(cli, "zoo.gml", "--drop-unlocated", "--detour", 2)
    assert (read["nodes"], read["total_km"]) == (2, pytest.approx(2 * 111.195, abs=0.01))


def test_nodes_names_a_table_of_nodes_or_with_no_file_lists_them(cli):
    Path("pairs.csv").write_text("source,target\n1,2\n")
    Path("sites.csv").write_text("id,name,latitude,longitude\n1,West,0,0\n2,East,0,1\n")
    for words in (["pairs.csv", "--nodes", "sites.csv"], ["--nodes", "sites.csv", "pairs.csv"]):
        assert facts(cli, *words)["total_km"] == pytest.approx(111.195, abs=0.01)
        assert facts(cli, *words, "--list-nodes")["node_list"][1] == {"id": 2, "name": "East"}
    for words in (["BREN", "--nodes"], ["--nodes", "BREN"], ["--detour", 1, "--nodes", "BREN"]):
        assert len(facts(cli, *words)["node_list"]) == 10
        assert "Varna" in cli("info", *words).out.partition("Id")[2]


def test_a_table_of_nodes_is_never_overwritten(cli):
    Path("edges.csv").write_text("source,target\n1,2\n")
    Path("nodes.csv").write_text(table := "id,latitude,longitude\n1,5,0\n2,5,1\n")
    for more in ([], ["--nodes", "nodes.csv"]):
        assert cli("solve", "edges.csv", *more, "--demand", 1, 2, "--out", "nodes.csv").status == 2
    assert Path("nodes.csv").read_text() == table


def test_the_distance_within_which_lines_meet_reaches_the_reader(cli):
    Path("map.csv").write_text('WKT,km\n"LINESTRING (0 0, 1 0)",120\n"LINESTRING (1.002 0, 2 0)",120\n')
    assert [facts(cli, "map.csv", *more)["nodes"] for more in ([], ["--join-within", 300])] == [4, 3]


def test_parallel_fibres_can_be_pooled(cli):
    Path("twin.csv").write_text("source,target,length_km\na,b,10\na,b,10\n")
    rates = [
        json.loads(cli("solve", "twin.csv", "--demand", "a", "b", "--parallel", rule, "--json").out)["rates"][
            0
        ]
        for rule in ("shortest", "pool")
    ]
    assert rates[1] == pytest.approx(2 * rates[0])


def test_networks_lists_names_that_load(cli):
    overview = cli("networks").out
    assert all(words in overview for words in ("BREN", "UNIC", "ARNES", "topohub:sndlib", "CC BY 4.0"))
    assert cli("networks", "GERMANY50").out == "topohub:sndlib/germany50\n"
    names = json.loads(cli("networks", "--json").out)
    assert names[:3] == ["BREN", "UNIC", "ARNES"]
    assert facts(cli, names[-1])["links"] > 0


def test_version(cli):
    assert cli("--version") == (0, f"pyqroute {qr.__version__}\n", "")


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help(cli, command):
    status, out, _ = cli(command, "--help")
    assert (status, out.startswith(f"Usage: pyqroute {command} ")) == (0, True)


def test_merge_joints_reaches_the_reader(cli, tmp_path):
    (tmp_path / "map.csv").write_text('WKT,km\n"LINESTRING (0 0, 1 0)",120\n"LINESTRING (1 0, 2 0)",130\n')
    assert "longest 250 km" in cli("info", tmp_path / "map.csv", "--merge-joints").err
