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
