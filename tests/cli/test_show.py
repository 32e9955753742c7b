from dataclasses import replace

import pytest

from tests.report.samples import grid_solution


@pytest.fixture
def saved(tmp_path):
    # That the solve was interrupted is history by the time it is shown, and so no reason to fail.
    replace(grid_solution(), interrupted=True).save(tmp_path / "grid.json")
    return "grid.json"


def test_a_saved_solution_is_shown_briefly_or_in_full(cli, saved):
    brief, full = cli("show", saved), cli("show", saved, "--all-rows")
    assert (brief.status, full.status) == (0, 0)
    assert "Worst-served demands (10 of 120" in brief.out
    assert "\n120 " in full.out
    assert "Worst-served" not in full.out


def test_a_pick_and_a_view_reach_the_text_and_the_files(cli, saved, tmp_path):
    done = cli("show", saved, "--pick", "A2:A1", "--pick", 7, "--view", "strands", "--out", "grid.html")
    rows = done.out.partition("Picked demands\n")[2].partition("\n\n")[0].splitlines()[2:]
    assert [row.split()[0] for row in rows] == ["1", "7"]
    page = (tmp_path / "grid.html").read_text(encoding="utf-8")
    assert 'data-pick="0 6"' in page
    assert '<g class="routes"' in page


def test_show_does_not_overwrite_what_it_reads(cli, saved):
    done = cli("show", saved, "--out", saved)
    assert (done.status, "would overwrite the input" in done.err) == (2, True)


def test_solve_takes_the_same_options(cli):
    done = cli("solve", "ARNES", "--all-pairs", "--method", "shortest-path", "--all-rows", "--pick", 136)
    assert done.out.count("\n136 ") == 2


@pytest.mark.parametrize("command", ["solve", "plan"])
@pytest.mark.parametrize(
    ("option", "words"), [("--pick=11", "from 1 to 10"), ("--view=heat", "choose one of strands, load")]
)
def test_a_bad_choice_is_refused_before_the_solve(cli, tmp_path, command, option, words):
    done = cli(command, "ARNES", option, "--out", "out.json")
    assert (done.status, done.out, list(tmp_path.iterdir())) == (2, "", [])
    assert words in done.err
