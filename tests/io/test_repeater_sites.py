import pandas as pd
import pytest

import pyqroute as qr
from tests.cases import network_of

NETWORK = network_of([("Čatež", 7, 100), (7, "c", 100)])


def sites_in(tmp_path, text):
    (tmp_path / "sites.csv").write_text(text, encoding="utf-8")
    return qr.load_sites(tmp_path / "sites.csv", NETWORK)


@pytest.mark.parametrize(
    "text",
    [
        "source,target,km\nC\u030catež,7.0,40.5\n7,c\nc\n",
        "\ufeffOur huts\r\nFrom;To;Distance (km);Owner\r\nčatež;7;40,5;us\r\n7;c;;\r\n;;;\r\nc;;;them\r\n",
        "target\tsource\toffset_m\n7\tČatež\t40500\nc\t7\tn/a\n\tc\t\n",
        "source,target,at_km\nČatež,7,40500 m\n7,c,\nc,,\n",
    ],
)
def test_spots_links_and_nodes_are_read(tmp_path, text):
    assert sites_in(tmp_path, text) == [qr.Site("Čatež", 7, 40.5), qr.Site(7, "c"), qr.Site("c")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("7,c,40\n", "give the headings source,target,km"),
        ("source,target,km\n", "no sites"),
        ("source,target,km\n7,c,1\n7,x,1\n", "Line 3: Unknown node 'x'"),
        ("source,target,km\n,c,1\n", "Line 2: The source"),
        ("source,target,km\n7,c,half\n", "Line 2: The km is 'half'"),
        ("source,target,km\n7,c,50%\n", "Unknown length unit '%'"),
        ("source,target,hut\n7,c,40\n", "'hut' holds numbers"),
        ("source,target,km,length\n7,c,40,100\n", "'km' and 'length' may each"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(tmp_path, text, words):
    with pytest.raises(qr.InputError, match=rf"sites\.csv: .*{words}"):
        sites_in(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "site,cost\nČatež,1200.5\n7,0\n",
        "Our huts\nNode;Price (EUR);Floor\nčatež;1.200,5 €;2\n7;0;3\nTotal;1.200,5\n",
        "source,target,capex\nČatež,,1200.5\n7,,0\n",
    ],
)
def test_one_table_gives_nodes_and_their_costs(tmp_path, text):
    assert sites_in(tmp_path, text) == [qr.Site("Čatež"), qr.Site(7)]
    assert qr.load_costs(tmp_path / "sites.csv", NETWORK) == {qr.Site("Čatež"): 1200.5, qr.Site(7): 0}


def test_a_single_column_keeps_the_blanks_in_its_names(tmp_path):
    (tmp_path / "sites.txt").write_text("site\nNova Gorica\nBled\n")
    network = network_of([("Nova Gorica", "Bled", 1)])
    assert qr.load_sites(tmp_path / "sites.txt", network) == [qr.Site("Nova Gorica"), qr.Site("Bled")]


def test_risks_are_gathered_by_their_group():
    frame = pd.DataFrame({"SRLG": ["Dam", 1, "DAM"], "from": ["Čatež", "c", "c"], "to": ["7", None, "7"]})
    assert qr.load_risks(frame, NETWORK) == {"Dam": [("Čatež", 7), ("c", 7)], "1": ["c"]}


@pytest.mark.parametrize(
    ("load", "text", "words"),
    [
        (qr.load_costs, "site\nc\n", "no column cost"),
        (qr.load_costs, "site,cost,price\nc,1,2\n", "may each give the cost"),
        (qr.load_costs, "site,cost\n7,1\nc,\n", "Line 3: The cost is empty"),
        (qr.load_costs, "site,cost\nc,-1\n", "Line 2: The cost is -1"),
        (qr.load_costs, "site,cost\nc,3k\n", "Line 2: The cost is '3k'"),
        (qr.load_costs, "site,cost\nc,1\nc,2\n", "Line 3: The site has the cost 1"),
        (qr.load_risks, "source,target\n7,c\n", "no column group"),
        (qr.load_risks, "group,source,target\n,7,c\n", "Line 2: The group is empty"),
    ],
)
def test_bad_costs_and_risks_are_refused_with_their_place(tmp_path, load, text, words):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(qr.InputError, match=rf"a\.csv: .*{words}"):
        load(tmp_path / "a.csv", NETWORK)
