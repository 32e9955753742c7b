import csv
import io
import json
import unicodedata

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.cbook import is_math_text

from pyqroute.report.files import frame_csv, write_frame
from pyqroute.report.safety import plot_text, printable, shortened, spreadsheet_text

ANY_TEXT = st.text(st.characters() | st.sampled_from('=+-@;," \t\r\n$\\\x1b\x9b\u202e\ud800'), max_size=12)


@given(ANY_TEXT)
def test_printable_text_is_one_line_with_no_control_character(text):
    shown = printable(text)
    assert len(shown.splitlines()) <= 1
    assert not {unicodedata.category(character) for character in shown} & {"Cc", "Cs"}
    assert "\u202e" not in shown


@pytest.mark.parametrize("name", ["Kočevje", "東京", "می\u200cخانه", "a-b", "[/red]", "O'Hare"])
def test_real_names_are_left_alone(name):
    assert printable(name) == spreadsheet_text(name) == plot_text(name) == name


@given(ANY_TEXT)
def test_no_text_becomes_a_formula_in_a_plot(text):
    assert not is_math_text(plot_text(text))
    assert plot_text(text).replace(r"\$", "$") == printable(text)


@given(ANY_TEXT, st.sampled_from(",;"))
def test_no_cell_starts_a_formula_whichever_separator_the_spreadsheet_expects(text, separator):
    written = frame_csv(pd.DataFrame({"=head": pd.Series([text], dtype=object), "route": [(text, 1)]}))
    rows = list(csv.reader(io.StringIO(written), delimiter=separator))
    assert len(rows) == 2
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for row in rows for cell in row)


@given(ANY_TEXT)
def test_a_route_in_a_cell_decodes_to_its_ids(text):
    _, (cell,) = csv.reader(io.StringIO(frame_csv(pd.DataFrame({"route": [(f"{text};=", -1)]}))))
    assert json.loads(cell) == [f"{text};=", -1]


def test_numbers_stay_numbers_and_gaps_stay_empty():
    frame = pd.DataFrame(
        {"id": [-7, "-x"], "count": pd.array([1, None], "Int64"), "value": [-1e-300, 0.1 + 0.2]}
    )
    assert frame_csv(frame) == "id,count,value\n-7,1,-1e-300\n'-x,,0.30000000000000004\n"
    assert list(frame["id"]) == [-7, "-x"]


@pytest.mark.parametrize(("name", "marked"), [("Koper", False), ("Kočevje", True)])
def test_only_a_file_that_needs_one_gets_a_byte_order_mark(tmp_path, name, marked):
    write_frame(pd.DataFrame({"name": [name]}), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_bytes().startswith(b"\xef\xbb\xbf") == marked
    assert list(pd.read_csv(tmp_path / "out.csv")["name"]) == [name]


def test_a_long_name_keeps_both_its_ends():
    assert shortened("Frankfurt am Main, exchange 17", 18) == "Frankfurt ...ge 17"
    assert shortened("Frankfurt", 18) == "Frankfurt"
