from pathlib import Path

import pandas as pd

SPEC = 'networks = ["BREN"]\ndemand_counts = [2]\nmethods = ["search", "shortest-path"]\nseeds = [0, 1]\n'


def test_a_sweep_writes_its_table_and_plots_and_a_dry_run_nothing(cli):
    Path("spec.toml").write_text(SPEC)
    dry = cli("sweep", "spec.toml", "--out", "a/b", "--dry-run")
    assert (dry.status, dry.out) == (
        0,
        "search         2 pending\nshortest-path  2 pending\n4 cases in all\n",
    )
    assert not Path("a").exists()

    done = cli("sweep", "spec.toml", "--out", "a/b", "--workers", 1)
    assert done.status == 0
    assert done.out.startswith("search         2 optimal; median")
    assert "4 of 4 cases" in done.err
    assert len(pd.read_csv("a/b/results.csv").dropna(subset="log_utility")) == 4
    for name in ("utility.png", "gap.png", "time.png"):
        assert Path("a/b", name).read_bytes().startswith(b"\x89PNG")
    assert "4 of 4 cases, 4 reused" in cli("sweep", "spec.toml", "--out", "a/b").err


def test_a_faulty_spec_exits_2_and_names_the_key(cli):
    Path("spec.toml").write_text(SPEC + "time_limit = 5\n")
    refused = cli("sweep", "spec.toml", "--out", "out")
    assert refused.status == 2
    assert refused.err == "Error: spec.toml: Unknown spec key 'time_limit'; did you mean 'time_limit_s'?\n"
