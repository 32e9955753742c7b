import math
import zipfile

import openpyxl
import pandas as pd
import pytest

import pyqroute as qr
from pyqroute.report import workbook
from pyqroute.report.safety import printable
from tests.cases import network_of
from tests.report.samples import AWKWARD_NAMES, noisy_solution, planned_solution, routed


def test_each_sheet_holds_its_frame_and_the_demands_left_out_follow_the_others(tmp_path):
    solution, path = noisy_solution(), tmp_path / "out.xlsx"
    solution.save(path)
    sheets = pd.read_excel(path, sheet_name=None)
    for title, frame in (("Demands", solution.to_frame()), ("Links", solution.link_frame())):
        figures = frame.select_dtypes(float)
        written = sheets[title][list(figures)][: len(frame)].astype(float)
        pd.testing.assert_frame_equal(written, figures, rtol=1e-14)
    assert list(sheets["Demands"].iloc[-1][["name", "left_out"]]) == [
        "=strict",
        solution.problem.left_out[0].cause,
    ]
    summary = sheets["Summary"].set_index("item")
    assert summary.loc["Log utility", "value"] == pytest.approx(solution.log_utility, abs=1e-6)
    assert summary.loc["Status", "value"] == "optimal"


def test_a_plan_has_its_sheets_with_numbers_as_numbers(tmp_path):
    planned_solution().save(tmp_path / "out.xlsx")
    assert list(pd.read_excel(tmp_path / "out.xlsx", "Repeaters placed")["gain"]) == [2.5, 1.25]


def test_no_name_becomes_a_formula_an_error_a_number_or_another_text(tmp_path):
    names = [*AWKWARD_NAMES, "#N/A", "007", "1e5", "TRUE", "@SUM(A1)", " -2", "\ud800", 10**17 + 1]
    network = network_of([("hub", name, 10) for name in [*names, "a_x0041_"]])
    routed(qr.Problem(network, [(name, "hub") for name in names])).save(tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    sources = book["Demands"]["C"][1:]
    assert [(cell.value, cell.data_type) for cell in sources] == [(printable(name), "s") for name in names]
    assert [cell.value for cell in sources if cell.quotePrefix] == ["=1+1", "@SUM(A1)", " -2"]
    with zipfile.ZipFile(tmp_path / "out.xlsx") as archive:
        content = b"".join(archive.read(name) for name in archive.namelist())
    assert b"<f>" not in content
    assert b"a_x005F_x0041_" in content


def test_what_excel_cannot_hold_goes_on_in_another_sheet_or_becomes_text(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_MOST_ROWS", 2)
    frame = pd.DataFrame({"wait_s": [1.5, math.inf, math.nan], "route": ["a", "b", "c" * 40_000]})
    (tmp_path / "out.xlsx").write_bytes(workbook.workbook_bytes({"Hops": frame}))
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert list(book["Hops"].values)[1:] == [(1.5, "a"), ("inf", "b")]
    ((blank, long),) = list(book["Hops 2"].values)[1:]
    assert (blank, len(long), "..." in long) == (None, 32_767, True)
