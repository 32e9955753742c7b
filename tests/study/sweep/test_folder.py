"""The folder format. tests/data has a folder of each version, which must never be regenerated."""

import json
import math
import shutil
from pathlib import Path

import pandas as pd
import pytest

import pyqroute as qr
from pyqroute.audit.check import check_solution

SAVED = Path(__file__).parents[2] / "data/sweep-v1"


@pytest.fixture
def study(tmp_path):
    """A copy of the saved sweep: its spec, its input files and, in `out`, its folder."""
    return Path(shutil.copytree(SAVED, tmp_path / "study"))


def rerun(study, **options):
    return qr.sweep(study / "spec.toml", study / "out", plots=False, **options)


def test_a_version_1_folder_opens_with_the_table_that_it_was_saved_with():
    table, saved = qr.load_sweep(SAVED / "out"), pd.read_csv(SAVED / "out/results.csv")
    pd.testing.assert_frame_equal(table[saved.columns], saved, check_dtype=False)
    assert {"optimal", "feasible", "bound", "error", "pending"} == set(table["status"])
    assert math.inf in set(table["upper_bound"])
    for row in table.query("status in ('optimal', 'feasible')").itertuples():
        assert qr.load_solution(SAVED / "out" / row.file).log_utility == row.log_utility
        assert check_solution(SAVED / "out" / row.file) == []


def test_the_results_of_a_version_1_folder_are_still_found_by_their_keys(study):
    pd.testing.assert_frame_equal(rerun(study, dry_run=True), qr.load_sweep(SAVED / "out"))


def test_a_version_1_folder_resumes_as_version_3_and_keeps_its_files(study):
    spec, out = study / "spec.toml", study / "out"
    spec.write_text(
        spec.read_text().replace(', "rounding", "micp"', "").replace('bounds = ["relaxation"]', "")
    )
    before = {path: path.read_bytes() for path in (out / "solutions").iterdir()}
    tallies = []
    table = rerun(study, workers=1, progress=tallies.append)
    assert (tallies[-1].reused, tallies[-1].solved) == (4, 4)
    assert {path: path.read_bytes() for path in before} == before
    assert json.loads((out / "sweep.json").read_text())["format_version"] == 3
    assert set(zip(table["efficiency"], table["swap_success"], table["left_out"], strict=True)) == {
        (0.2, 1, 0)
    }
    pd.testing.assert_frame_equal(qr.load_sweep(out), table)


def test_a_version_2_folder_opens_and_its_results_are_found_by_their_keys():
    study = SAVED.with_name("sweep-v2")
    table, saved = qr.load_sweep(study / "out"), pd.read_csv(study / "out/results.csv")
    pd.testing.assert_frame_equal(table[saved.columns], saved, check_dtype=False)
    pd.testing.assert_frame_equal(rerun(study, dry_run=True), table)
    assert list(table["left_out"]) == [0, 0, 1, 1]
    assert [check_solution(study / "out" / file) for file in table.query("kind == 'method'")["file"]] == [
        [],
        [],
    ]


def test_a_version_2_folder_resumes_with_a_new_question_and_solves_only_that(tmp_path):
    study = Path(shutil.copytree(SAVED.with_name("sweep-v2"), tmp_path / "study"))
    spec, tallies = study / "spec.toml", []
    before = qr.load_sweep(study / "out")
    spec.write_text('protocols = "simultaneous"\nmin_fidelities = [0, 0.9]\n' + spec.read_text())
    table = rerun(study, workers=1, progress=tallies.append)
    assert (tallies[-1].reused, tallies[-1].solved) == (4, 4)
    pd.testing.assert_frame_equal(table[table["min_fidelity"].isna()].reset_index(drop=True), before)


def test_a_version_3_folder_opens_and_its_results_are_found_by_their_keys():
    study = SAVED.with_name("sweep-v3")
    table, saved = qr.load_sweep(study / "out"), pd.read_csv(study / "out/results.csv")
    pd.testing.assert_frame_equal(table[saved.columns], saved, check_dtype=False)
    pd.testing.assert_frame_equal(rerun(study, dry_run=True), table)
    assert set(table["status"]) == {"optimal", "infeasible"}
    for file in table.query("certified")["file"]:
        assert check_solution(study / "out" / file) == []


def test_a_newer_format_is_refused_and_left_alone(study):
    index = study / "out/sweep.json"
    index.write_text(newer := index.read_text().replace('"format_version": 1', '"format_version": 4'))
    for attempt in (lambda: rerun(study), lambda: qr.load_sweep(study / "out")):
        with pytest.raises(qr.InputError, match=r"format version 4.*upgrade pyqroute"):
            attempt()
    assert index.read_text() == newer


@pytest.mark.parametrize(
    "text", ["", "[]", '{"mine": 1}', '{"format": "pyqroute-sweep", "format_version": 1}']
)
def test_an_index_that_is_damaged_or_foreign_is_not_overwritten(study, text):
    index = study / "out/sweep.json"
    index.write_text(text)
    with pytest.raises(qr.InputError, match="move it away"):
        rerun(study)
    assert index.read_text() == text
    index.unlink()
    pd.testing.assert_frame_equal(rerun(study, dry_run=True), qr.load_sweep(SAVED / "out"))


def test_a_users_own_results_are_not_overwritten(tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(qr.InputError, match=r"results\.csv would be overwritten"):
        qr.sweep({"networks": "BREN"}, tmp_path)
    with pytest.raises(qr.InputError, match="is a file"):
        qr.sweep({"networks": "BREN"}, tmp_path / "results.csv")
    with pytest.raises(qr.InputError, match="Cannot use the folder"):
        qr.sweep({"networks": "BREN"}, tmp_path / "results.csv/out")
    with pytest.raises(qr.InputError, match=r"holds no sweep\.json"):
        qr.load_sweep(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_file_under_another_cases_name_is_not_believed(study):
    first, second = qr.load_sweep(study / "out").query("status == 'optimal'")["file"][:2].items()
    shutil.copy(study / "out" / first[1], study / "out" / second[1])
    assert list(qr.load_sweep(study / "out")["status"][[first[0], second[0]]]) == ["optimal", "pending"]


def test_a_shorter_spec_keeps_the_files_and_clears_drafts_and_stale_plots(study):
    out, spec = study / "out", study / "spec.toml"
    before = sorted((out / "solutions").iterdir())
    (out / "solutions/.0123456789abcdef.draft").write_text("{")
    (out / "gap.png").write_text("of the longer table")
    spec.write_text(spec.read_text().replace("seeds = [0, 1]", "seeds = [0]"))
    table = rerun(study)
    assert set(table["seed"]) == set(pd.read_csv(out / "results.csv")["seed"]) == {0}
    assert sorted((out / "solutions").iterdir()) == before
    assert not (out / "gap.png").exists()
    assert json.loads((out / "versions.json").read_text())[0]["cases"] == len(table)
