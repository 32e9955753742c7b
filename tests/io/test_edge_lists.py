import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.io.values.numbers import notation_of, number
from tests.io.samples import CSV, TEXTS, TRIANGLE, lengths, notes

PLAIN = TEXTS["plain"]
ROWS = CSV.partition("\n")[2]
GERMAN = CSV.replace(",", ";").replace(".", ",")
MARKDOWN = "".join(
    f"| {row.replace(',', ' | ')} |\n" for row in CSV.replace("km\n", "km\n:--,---,--:\n").split()
)

SAME_NETWORK = {
    "Markdown": MARKDOWN,
    "Markdown in prose": f"# Our fibres\n\nAs leased, in 2024:\n\n{MARKDOWN}\nAsk us for more.\n",
    "Markdown with no outer bars": "from | to | km\n-|-|-\n" + ROWS.replace(",", " | "),
    "Markdown in bold": MARKDOWN.replace("source", "**source**") + "| **Total** | | **1560.75** |",
    "a database's grid": "+--+--+\n"
    + MARKDOWN.replace("| :-- | --- | --: |", "+==+==+")
    + "+--+--+\n(3 rows)",
    "a box": "┌─┬─┐\n" + MARKDOWN.replace("| :-- | --- | --: |", "├─┼─┤").replace("|", "│") + "└─┴─┘",
    "underlined headings": "from to km\n---- -- ==\n" + PLAIN,
    "full-width digits": CSV.replace("120.5", "１２０．５"),
    "a fence": f"Here it is:\n\n```csv\n{CSV}```\nThat is all, 3 links.\n",
    "a fence round Markdown": f"~~~\n{MARKDOWN}~~~",
    "a total": CSV + "Total,,1560.75\n",
    "a total in the second column": CSV + ",TOTAL (km):,1560.75\nAverage,,520.25\n",
    "a total with a count": CSV + "Total,3 links,1560.75\n",
    "a total in other words": CSV + "Razem (3),,1560.75\n",
    "a total with no label": CSV + ",,1560.75\n",
    "a total with no header": PLAIN + "Sum 1560.75\n",
    "a subtotal": CSV.replace("160\n", "160\nSubtotal,,280.5\n"),
    "a footnote": CSV + "\nSource: our survey,,\n",
    "a row of units": "source,target,length\n,,m\nZürich,Bern,120500\n"
    "Bern,Genève,160000\nGenève,Zürich,1280250",
    "a row of units in brackets": CSV.replace("km\n", "km\n[-],[-],[km]\n"),
    "a row of dashes for units": CSV.replace("km\n", "km\n,,-\n"),
    "a unit between blanks": "from to length\n(km)\n" + PLAIN,
    "unknown ends among more columns": "No,Alice,Bob,Owner,Length (km),Loss (dB)\n"
    + "".join(f"{n},{a},{b},us,{km},9\n" for n, ((a, b), km) in enumerate(TRIANGLE.items())),
    "ends that differ in their side": "Length (km),PoP A,Region,PoP Z\n"
    + "".join(f"{km},{a},west,{b}\n" for (a, b), km in TRIANGLE.items()),
    "ends that share their values": "Vendor,Here,There,Trasse (km)\n"
    + "".join(f"x,{r}\n" for r in ROWS.split()),
    "no header": ROWS,
    "no final newline": CSV.strip(),
    "tabs": CSV.replace(",", "\t"),
    "aligned tabs": PLAIN.replace("Bern ", "Bern\t\t").replace(" ", "\t"),
    "aligned blanks": "  from  to   Length (km)\n" + PLAIN.replace(" ", "   "),
    "blanks and decimal commas": PLAIN.replace(".", ","),
    "blanks round cells": CSV.replace(",", " , "),
    "semicolons and decimal commas": GERMAN,
    "thousands points": GERMAN.replace("1280", "1.280"),
    "thousands blanks": GERMAN.replace("1280", "1\u202f280"),
    "thousands commas": CSV.replace("1280.25", '"1,280.25"'),
    "Excel's separator line": "sep=;\n" + GERMAN,
    "capitals": "SOURCE,DESTINATION,DISTANCE_KM\n" + ROWS,
    "suffixes": "Source Node,target_id,Length [km]\n" + ROWS,
    "u and v": "u,v,Weight\n" + ROWS,
    "unknown ends": "City A,City B,km\n" + ROWS,
    "another language": "Von,Nach,Länge (km)\n" + ROWS,
    "blank rows": CSV.replace("\n", "\n\n,,\n"),
    "titles": "Links from A to B, 2024\nSurvey,,\n\n" + CSV,
    "title with no header": "The fibres that we lease\n" + PLAIN,
    "counts": "3\n3\n" + PLAIN,
    "comments": "# a, b, c\n" + CSV.replace("160", "160 # leased") + "# end",
    "repeated header": CSV + CSV,
    "empty first column": "".join(f",{line},\n" for line in CSV.splitlines()),
    "index column": ",source,target,length\n" + "".join(f"{n},{row}\n" for n, row in enumerate(ROWS.split())),
    "free text": 'note,length_km,target,source\n"a, b;\n# c",120.5,Zürich,Bern\n'
    ",160,Bern,Genève\n7,1280.25,Genève,Zürich",
    "units in cells": "source,target,length\nZürich,Bern,120500 m\n"
    "Bern,Genève,160km\nGenève,Zürich,1280.25 KM",
    "unit in a commented header": "# u v length_m\nZürich Bern 120500\n"
    "Bern Genève 160000\nGenève Zürich 1280250",
    "remarks that run on": CSV.replace("km", "km,notes").replace("160", "160,leased, 2 pairs"),
    "remarks in blanks": "from to km comment\n" + PLAIN.replace("160", "160 leased since 2020"),
    "other units": CSV.replace("km", "km,units").replace("160", "160,4"),
    "a name in capitals": CSV.replace("\nBern", "\nBERN"),
    "a decomposed accent": CSV.replace("Genève,Zürich", "Genève,Zu\u0308rich"),
}


@pytest.mark.parametrize("form", SAME_NETWORK)
def test_a_list_gives_the_same_network_however_it_is_typed(load, form):
    network = load(SAME_NETWORK[form])
    assert lengths(network) == TRIANGLE
    assert len(network.nodes) == 3


REFUSALS = [
    ("", "empty"),
    ("# nothing\n", "no rows"),
    ("source,target,length_km\n", "no links"),
    ("a,b\nb,c\n", "no length column"),
    ("Site 1,Site 2\nSite 2,Site 3\n", "no length column"),
    ("id,origin,destination,traffic\n0,a,b,5\n", "no length column among 'id'"),
    ("a b capacity\n1 2 5\n", "no length column"),
    ("source,target,length_ms\na,b,5\n", "no length column"),
    ("source,target,length,Length\na,b,5,6\n", "Two columns"),
    ("1 2 5\n\n2 3\n3 4 5\n", "Line 3: '2 3' has 2 values"),
    ("1 2\n2 3 5\n3 4 5\n", "Line 1: '1 2' has no number as its length"),
    ("x,y\n2,3,5\n3,4,5\n", "Line 1"),
    ("1 2 5\n2 3 far\n", "Line 2: The length of link 2 – 3 is 'far'"),
    ("1 2 5\n2 3 -4\n", "Line 2: .* not negative"),
    ("1 2 5\n2 3 1_0\n", "Line 2"),
    ("0 1 2 50\n1 2 3 60\n", "Line 1: .* 4 values"),
    (CSV.replace("120.5", "120,5"), "Line 2: its 4 values do not line up"),
    ("source\ttarget\t\tlength\tcost\na\tb\t5\t10\n", "Line 2: .*line up"),
    ("source,target,km,note\na,b,12,5,old\n", "Line 2: .*line up"),
    ("a," * 20_000, "limit of 16,384 columns"),
    (CSV.replace("160", ""), "Line 3: .*has no length"),
    (CSV + "Basel,,95\n", "Line 5: The second node is empty"),
    (CSV + ",,12\n", "Line 5: The first node is empty"),
    ("Vendor,Region,Kind,km,dB\nx,y,z,5,2\n", "Line 1: it is not clear which two .* call them source and"),
    ("source,target,length_km\n,,m\na,b,5\n", "Line 2: the unit 'm' contradicts the heading 'length_km'"),
    ("Id,Label,Longitude,Latitude\n3,Ash,5.1,52.0\n", "lists nodes, not links"),
    (MARKDOWN + "\nMore\n\n| id | name |\n|--|--|\n| 1 | a |", "Line 9 begins a second table"),
    (CSV.replace("\nBern", '\n"Bern'), "Line 3: a quoted cell does not end"),
    ("a,b,5\n" + CSV, "Line 1 looks like a link"),
    ("a;b;800\nb;c;1.200\n", "Line 2: .*ambiguous.*1.2000 or 1200"),
    ('a,b,"1,200"\n', "ambiguous"),
    ("a b 80\nb c 1.200\n", "Line 2: .*ambiguous.*1.2000 or 1200"),
    ("a b 800\nb c 1.234\n", "ambiguous"),
    ("# lengths in metres\n1 2 800\n", "km is in doubt.*metres"),
    ("node 1 0\nnode 2 0\nlink 1 2\n", "tagged"),
    ("Bern 46.95 7.45\nChur 46.85 9.53\n", "more like a measurement"),
]


@pytest.mark.parametrize(("content", "message"), REFUSALS, ids=lambda text: text[:30])
def test_a_list_in_doubt_is_refused(load, content, message):
    with pytest.raises(qr.InputError, match=message):
        load(content)


@pytest.mark.parametrize(
    ("content", "ids"),
    [
        ("7 007 5\n", [7, "007"]),
        ("1.0,2.0,5\n2,3.0,5\n", [1, 2, 3]),
        ("0.00e+00 1.10e+01 2.85e+01\n1.10e+01 1.20e+01 3.10e+01\n", [0, 11, 12]),
        ("1,2,5\n２,3,5\n", [1, 2, 3]),
        ("source,target,km\n1.0,1.1,5\n", ["1.0", "1.1"]),
        ("u,v,5\nv,NA,6\n", ["u", "v", "NA"]),
        ('"New York" Boston 5\n', ["New York", "Boston"]),
        ("<b>,=1+1,5\n[/red],$\\x$,6\n", ["<b>", "=1+1", "[/red]", "$\\x$"]),
        ("[/red],Site #1,5\n", ["[/red]", "Site #1"]),
        ("a b 5\nA b 6\n", ["a", "b", "A"]),
        ("a,b,1\nb,Sum,1\nc,Sum,2\n", ["a", "b", "Sum", "c"]),
        ("u,v,weight\nw,u,5\nu,v,10\n", ["w", "u", "v"]),
        ("Man MAN 5\n", ["Man", "MAN"]),
        ("a,b,5\nb,Total,5\nTotal,c,7\n", ["a", "b", "Total", "c"]),
        ("a,b,5\nb,c,6\nMax,Mean,7\n", ["a", "b", "c", "Max", "Mean"]),
        ("| u | v | km |\n|--|--|--|\n| a\\|b | 2*3* | 5 |\n", ["a|b", "2*3*"]),
        ("Links of 2024\n1 2 5\n2 3 5\n", [1, 2, 3]),
    ],
)
def test_ids_stay_as_they_were_written(load, content, ids):
    assert [node.id for node in load(content).nodes] == ids


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("3\n3\n1 2 5\n2 3 5\n", "announces 3 links but lists 2"),
        ("1 2 5\n#2 3 5\n", "1 comment that could be links"),
        ("1 2 900\n2 1 1150\n", "1 – 2 (900 to 1150 km)"),
        (CSV.replace("\nBern", "\nBern."), "'Bern' and 'Bern.'"),
        ("source,target,length_km,loss\na,b,5,0.3\n", "Unused link data: 'loss'"),
        (CSV + "Total,,1700\n", "Warning: the total is 1700, but the rows add up to 1560.75"),
        ("u,v,km,loss_db_per_km\na,b,5,200\n", "Warning: an attenuation is 200 dB/km"),
        ("1 2 12000\n", "Warning: links are up to 12000 km"),
    ],
)
def test_the_notes_tell_what_a_user_should_check(load, content, said):
    assert said in notes(load(content))


@pytest.mark.parametrize("other", ["2.500", "12", "0.25", "1500"])
def test_three_decimals_are_decimals_unless_the_other_lengths_speak_against_it(load, other):
    assert load(f"u,v,km,link_fidelity\na,b,1.234,1.000\nb,c,{other},\n").links[0].length_km == 1.234


def test_the_two_columns_before_the_figures_are_the_ends_of_a_star(load):
    network = load("Tx,Rx,Distance (km),Loss (dB),Protocol\nhub,a,10,3,BB84\nhub,b,5,2,COW\n")
    assert lengths(network) == {("a", "hub"): 10, ("b", "hub"): 5}


def test_cells_in_db_are_losses_even_with_no_heading_that_says_so(load):
    for content in ("a b 9.2dB\n", "u,v,km,loss\na,b,5,9.2 dB\n", "u,v,km,loss\n,,,dB\na,b,5,9.2\n"):
        assert load(content).links[0].loss_db == 9.2


@given(
    st.lists(st.integers(0, 10**10), min_size=1, max_size=5),
    st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0"), (".", "'")]),
    st.sampled_from([0, 1, 2, 3, 4]),
)
def test_a_column_with_one_telling_number_is_read_in_its_notation(integers, marks, places):
    def written(value, places):
        return f"{value:,.{places}f}".translate({ord("."): marks[0], ord(","): marks[1]})

    values = [integer / 10**places for integer in integers]
    cells = [written(value, places) for value in values]
    notation = notation_of([*cells, written(0.5, 1)], None)
    assert [number(cell, "It", notation) for cell in cells] == values
