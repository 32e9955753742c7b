import csv
import json
from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import pyqroute as qr
from pyqroute.report.files import write_figure
from pyqroute.report.safety import printable
from pyqroute.report.save import check_output_path
from tests.report.samples import AWKWARD_NAMES, awkward_solution, kite_solution, planned_solution

OPENINGS = {
    "json": b"{",
    "csv": b"demand,",
    "xlsx": b"PK",
    "html": b"<!DOCTYPE html>",
    "PNG": b"\x89PNG",
    "svg": b"<?xml",
    "pdf": b"%PDF",
}


@pytest.mark.parametrize("suffix", OPENINGS)
def test_the_suffix_picks_the_format_and_nothing_else_is_left(tmp_path, suffix):
    path, figures = tmp_path / f"out.{suffix}", pyplot.get_fignums()
    awkward_solution().save(path)
    assert path.read_bytes().startswith(OPENINGS[suffix])
    assert list(tmp_path.iterdir()) == [path]
    assert pyplot.get_fignums() == figures


@pytest.mark.parametrize("suffix", ["html", "svg", "pdf"])
def test_one_solution_gives_the_same_bytes_each_time(tmp_path, suffix):
    for name in "ab":
        kite_solution().save(tmp_path / f"{name}.{suffix}")
    assert (tmp_path / f"a.{suffix}").read_bytes() == (tmp_path / f"b.{suffix}").read_bytes()


def test_json_reloads_and_prints_the_same(tmp_path):
    planned_solution().save(tmp_path / "out.json")
    assert str(qr.load_solution(tmp_path / "out.json")) == str(planned_solution())


def test_csv_keeps_every_digit_and_no_name_is_a_formula(tmp_path):
    solution = awkward_solution()
    solution.save(tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["source"] for row in rows[:4]] == ["<b>", "'=1+1", r"$\x$", "[/red]"]
    assert tuple(float(row["log_rate"]) for row in rows) == solution.log_rates
    assert tuple(tuple(json.loads(row["route"])) for row in rows) == solution.routes


def test_the_csv_can_be_read_back_as_demands(tmp_path):
    problem = planned_solution().problem
    planned_solution().save(tmp_path / "out.csv")
    again = qr.Problem(problem.network, qr.load_demands(tmp_path / "out.csv", problem.network))
    assert (again.ends, again.weights, again.measures) == (problem.ends, problem.weights, problem.measures)
    assert again.log_werner_floors == problem.log_werner_floors


def test_awkward_names_are_drawn_as_they_are(tmp_path):
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        awkward_solution().save(tmp_path / "out.svg")
    drawn = {text.text for text in ElementTree.parse(tmp_path / "out.svg").iterfind(".//{*}text")}
    assert {*map(printable, AWKWARD_NAMES), r"<i>$\y$"} <= drawn


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("out.docx", r"out\.docx.*\.json, \.csv, \.xlsx, \.geojson, \.html, \.png, \.svg, \.pdf"),
        ("out", "end the file's name"),
        ("out.csv/", "end the file's name"),
        ("missing/out.csv", "folder does not exist"),
        ("folder.csv", "it is a folder"),
        ("nul\0.csv", "Cannot write"),
    ],
)
def test_a_bad_path_is_refused_with_its_remedy(tmp_path, name, words):
    (tmp_path / "folder.csv").mkdir()
    for attempt in (check_output_path, kite_solution().save):
        with pytest.raises(qr.InputError, match=words):
            attempt(f"{tmp_path}/{name}")
    assert [path.name for path in tmp_path.iterdir()] == ["folder.csv"]


def test_what_is_no_path_is_refused():
    with pytest.raises(qr.InputError, match="NoneType; give the name of a file"):
        kite_solution().save(None)


def test_a_figure_that_fails_half_way_leaves_the_old_file(tmp_path):
    (path := tmp_path / "out.svg").write_text("old")
    figure = Figure()
    figure.text(0, 0, r"$\nosuchsymbol$")
    with pytest.raises(ValueError, match="nosuchsymbol"):
        write_figure(figure, path)
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]
