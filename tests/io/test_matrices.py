"""Distance matrices, from text and from Python."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import pyqroute as qr
from tests.io.samples import lengths, notes

CELLS = [[0, 28.5, 40, 27], [28.5, 0, 31, 0], [40, 31, 0, 33.25], [27, 0, 33.25, 0]]
LINKS = {(0, 1): 28.5, (0, 2): 40, (0, 3): 27, (1, 2): 31, (2, 3): 33.25}
BARE = "0 28.5 40 27\n28.5 0 31 0\n40 31 0 33.25\n27 0 33.25 0\n"
ROWS = "".join(f"{name},{row}\n" for name, row in zip("ABCD", BARE.replace(" ", ",").split(), strict=True))
FULL = ",A,B,C,D\n" + ROWS

LABELLED = {
    "full": FULL,
    "a word in the corner": "From/To" + FULL,
    "no corner": FULL[1:].replace(",", " "),
    "labels on top only": "A B C D\n" + BARE,
    "labels on the left only": "4\n" + ROWS.replace(",", "  "),
    "labels on the right": "A,B,C,D,\n" + "".join(f"{row[2:]},{row[0]}\n" for row in ROWS.split()),
    "rows in another order": ",A,B,C,D\n" + "\n".join(ROWS.split()[::-1]),
    "decimal commas": FULL.replace(",", ";").replace(".", ","),
    "other signs for no link": FULL.replace("A,0", "A,-")
    .replace("31,0\n", "31,inf\n")
    .replace("27,0", "27,x"),
    "upper, in tabs": "\tA\tB\tC\tD\nA\t\t28.5\t40\t27\nB\t\t\t31\t0\nC\t\t\t\t33.25\nD\n",
    "upper, in blanks": "  A B C D\nA 0 28.5 40 27\nB 0 31 0\nC 0 33.25\nD 0\n",
    "upper, trimmed": ",B,C,D\nA,28.5,40,27\nB,,31,\nC,,,33.25\n",
    "upper, with zeros below": ",A,B,C,D\nA,0,28.5,40,27\nB,0,0,31,0\nC,0,0,0,33.25\nD,0,0,0,0\n",
    "lower, trimmed": "km,A,B,C\nB,28.5\nC,40,31\nD,27,,33.25\n",
    "lower, as in PHYLIP": "4\nA\nB 28.5\nC 40 31\nD 27 0 33.25\n",
    "titles and a margin": "Distances\nOur,survey\n" + "".join(f",{row}\n" for row in FULL.split()),
    "a row of units": FULL.replace("D\n", "D\n,km,km,km,km\n", 1),
    "a total and a footnote": FULL + "Total,95.5,59.5,104.25,60.25\nSource: our survey\n",
    "totals on both edges": ",A,B,C,D,Sum\n"
    + "".join(f"{row},{sum(cells)}\n" for row, cells in zip(ROWS.split(), CELLS, strict=True))
    + "Sum,95.5,59.5,104.25,60.25,\n",
    "a column of remarks": FULL.replace("\n", ",checked\n"),
    "Markdown": "".join(
        f"|{row.replace(',', '|')}|\n" for row in FULL.replace("D\n", "D\n-,-,-,-,-\n", 1).split()
    ),
}
UNLABELLED = {
    "full": BARE,
    "numpy's savetxt": "".join(" ".join(f"{cell:.18e}" for cell in row) + "\n" for row in CELLS),
    "decimal commas": BARE.replace(".", ","),
    "a count on top": "4\n" + BARE,
    "numbered columns": "0 1 2 3\n" + BARE,
    "numbered edges": ",0,1,2,3\n" + ROWS.translate(str.maketrans("ABCD", "0123")),
    "numbered edges and no corner": pd.DataFrame(CELLS).to_string(),
    "an empty diagonal": ",28.5,40,27\n28.5,,31,0\n40,31,,33.25\n27,0,33.25,\n",
    "lower": "0\n28.5 0\n40 31 0\n27 0 33.25 0\n",
    "lower, no diagonal": "28.5\n40 31\n27 0 33.25\n",
    "upper": "0 28.5 40 27\n0 31 0\n0 33.25\n0\n",
    "upper, no diagonal": "28.5 40 27\n31 0\n33.25\n",
    "upper, in empty cells": ",28.5,40,27\n,,31,\n,,,33.25\n,,,\n",
    "JSON": str(CELLS),
}
IN_PYTHON = {
    "lists": lambda: CELLS,
    "an array": lambda: np.array(CELLS),
    "an array with inf": lambda: np.where(np.array(CELLS) == 0, math.inf, CELLS),
    "a triangle": lambda: np.tril(CELLS),
    "a frame": lambda: pd.DataFrame(CELLS),
    "a frame with empty rows": lambda: pd.DataFrame(np.tril(CELLS)).replace(0, math.nan),
    "a labelled frame": lambda: pd.DataFrame(CELLS, list("0123"), list("0123")),
    "a frame's dict": lambda: pd.DataFrame(CELLS).to_dict(),
    "a frame, split": lambda: pd.DataFrame(CELLS).to_dict("split"),
}


def expected(labels):
    return {(labels[i], labels[j]): km for (i, j), km in LINKS.items()}


@pytest.mark.parametrize("form", LABELLED)
def test_a_labelled_matrix_gives_its_links(load, form):
    network = load(LABELLED[form])
    assert (len(network.nodes), lengths(network)) == (4, expected("ABCD"))
    assert "Zeros and blanks mean no link" in notes(network)
    assert "Warning" not in notes(network)


@pytest.mark.parametrize("form", UNLABELLED)
def test_a_bare_matrix_numbers_its_nodes_from_0(load, form):
    assert lengths(load(UNLABELLED[form])) == expected("0123")


@pytest.mark.parametrize("form", IN_PYTHON)
def test_a_square_array_or_frame_is_a_matrix(form):
    assert lengths(qr.load_network(IN_PYTHON[form]())) == expected("0123")


def test_labels_that_could_be_the_headings_of_ends_still_make_a_matrix(load):
    assert lengths(load(",Node1,Node2,Node3\nNode1,0,5,0\nNode2,5,0,7\nNode3,0,7,0\n")) == {
        ("Node1", "Node2"): 5,
        ("Node2", "Node3"): 7,
    }


def test_a_frames_labels_are_never_lengths():
    frame = pd.DataFrame([[math.nan, 31], [31, math.nan]], [40, 28], [40, 28])
    assert lengths(qr.load_network(frame)) == {("28", "40"): 31}


def test_a_pivoted_triangle_is_a_matrix():
    links = pd.DataFrame([("A", "B", 10), ("A", "C", 25), ("B", "C", 20)], columns=["u", "v", "km"])
    assert lengths(qr.load_network(links.pivot(index="u", columns="v", values="km"))) == lengths(
        qr.load_network(links)
    )


def test_the_corner_may_say_what_the_cells_are(load):
    assert load("Distance (m)" + FULL).total_km == pytest.approx(0.15975)
    assert load("Loss (dB)" + FULL).links[0].rate_constant_hz == pytest.approx(150 * 10**-2.85)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            FULL.replace("C,40", "C,41"),
            "disagree: Line 2, cell 'A' – 'C' is '40', but Line 4, cell 'C' – 'A' is",
        ),
        (FULL.replace("C,40", "C,0"), "Line 2, cell 'A' – 'C' is '40', but its mirror image is 0"),
        (FULL.replace("A,0", "A,3"), "cell 'A' – 'A' is '3', but the diagonal"),
        (FULL.replace("27", "-1"), "cell 'A' – 'D' is '-1'; give a length, or 0"),
        (FULL.replace("31", "far"), "cell 'B' – 'C' is 'far'"),
        (FULL.replace("\nC", "\nSee"), "'C', 'See' on only one of its edges"),
        (FULL[: FULL.rindex("D")], "is full, but has 'D' on only one"),
        (FULL.replace("\n", ",9\n").replace("D,9", "D,Population"), "is full, but has 'Population'"),
        (FULL.replace("B", "A"), "label 'A' twice"),
        (",28,40\n28,,31\n40,31,\n", "may be labels or lengths"),
        ("0 1 1\n1 0 0\n1 0 0\n", "adjacency matrix of 0 and 1, which gives no lengths"),
        ("Distances in metres\n" + FULL, "km is in doubt"),
        (FULL.replace("D\n", "D\n,m,m,m,m\n", 1), "km is in doubt"),
    ],
)
def test_a_matrix_in_doubt_is_refused_with_its_cell(load, content, message):
    with pytest.raises(qr.InputError, match=message):
        load(content)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (FULL.replace("C,40", "C,"), "Warning: these links are empty in the other half"),
        (BARE.replace("31 0\n", "31 50\n").replace("27 0", "27 50"), "Warning: every two nodes have a fibre"),
        (BARE.replace("40", "9999").replace("27", "9999"), "Warning: 9999 was read as a length"),
        ("# link costs\n" + BARE, "Warning: no link states a length"),
    ],
)
def test_a_matrix_that_may_mean_something_else_is_warned_of(load, content, said):
    assert said in notes(load(content))


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4), st.integers(1, 6)), min_size=1, max_size=6))
def test_a_short_list_of_small_numbers_is_no_matrix(triples):
    triples = list({frozenset(row[:2]): row for row in triples if row[0] != row[1]}.values()) or [(0, 1, 2)]
    for source in (triples, pd.DataFrame(triples)):
        assert [(k.source, k.target, k.length_km) for k in qr.load_network(source).links] == triples


@settings(max_examples=150, suppress_health_check=list(HealthCheck))
@given(
    figures=st.lists(st.sampled_from([0, 0, 2, 3, 4, 28.5]), min_size=10, max_size=10),
    size=st.integers(3, 5),
    labels=st.sampled_from([None, "ABCDE", "01234", "12345", "94725"]),
    half=st.sampled_from([np.array, np.triu, np.tril]),
    separator=st.sampled_from(", \t;"),
)
def test_a_random_matrix_gives_its_links(load, figures, size, labels, half, separator):
    cells = np.zeros((size, size))
    cells[np.triu_indices(size, 1)] = [5, *figures][: size * (size - 1) // 2]
    rows = [[f"{cell:g}" for cell in row] for row in half(cells + cells.T)]
    if labels:
        rows = [["", *labels[:size]], *([label, *row] for label, row in zip(labels, rows, strict=False))]
    names = labels or "01234"
    links = {tuple(sorted((names[i], names[j]))): cells[i, j] for i, j in np.argwhere(cells)}
    assert lengths(load("\n".join(map(separator.join, rows)))) == links
