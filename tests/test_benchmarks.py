import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.cases import PAPER_CASES

BENCHMARK = Path(__file__).parent.parent / "scripts/benchmark.py"


def benchmark(folder, cases, *arguments):
    (folder / "cases.json").write_text(cases)
    command = [sys.executable, BENCHMARK, "cases.json", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")


def test_a_case_file_gives_a_table_a_speed_up_and_a_plot(tmp_path):
    done = benchmark(
        tmp_path, json.dumps([PAPER_CASES["BREN-4-de"]]), "--method", "search", "--method", "micp"
    )
    assert done.returncode == 0, done.stderr
    assert "geometric mean" in done.stdout
    table = pd.read_csv(tmp_path / "benchmark-results/results.csv")
    assert list(table["method"]) == ["search", "micp"]
    assert list(table["over_reference"]) == pytest.approx([0, 0], abs=1e-5)
    assert (table["peak_mib"] > 10).all()
    assert (tmp_path / "benchmark-results/growth.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("cases", "named"), [("[{", "cases.json"), ('[{"network": "BREN", "demands": [[1, 99]]}]', "Case 1")]
)
def test_a_bad_case_file_is_refused_by_name(tmp_path, cases, named):
    done = benchmark(tmp_path, cases)
    assert (done.returncode, named in done.stderr, "Traceback" in done.stderr) == (2, True, False)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux's reading is corrected")
def test_peak_memory_counts_what_a_process_freed_and_nothing_of_its_parent():
    child = "from benchmarks.memory import peak_mib; len(b'x' * (50 << 20)); print(peak_mib())"
    parent = "import subprocess, sys; held = b'x' * (200 << 20); subprocess.run(sys.argv[1:])"
    command = [sys.executable, "-c", parent, sys.executable, "-c", child]
    assert 50 < float(subprocess.check_output(command, cwd=BENCHMARK.parent)) < 200
