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
