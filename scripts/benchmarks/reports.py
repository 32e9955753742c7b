"""The CPU time to print and save a solution of many demands, and for Chromium to open and use its page."""

import argparse
import runpy
import statistics
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from time import process_time

import pyqroute as qr

BROWSER = Path(__file__).parents[2] / "tests/report/browser.py"
CASES = (("topohub:sndlib/germany50", 1_000), ("topohub:gabriel/500/0", 5_000))
ACTIONS = {
    "sort": "document.querySelector('th button').click()",
    "filter": "document.querySelector('input').focus(); document.execCommand('insertText', false, 'km>300')",
    "pick": "document.querySelector('tbody[data-demand]:not([hidden])').click()",
}


def seconds_of(work: Callable[[], object]) -> float:
    began = process_time()
    work()
    return process_time() - began


def show(label: str, times: list[float], remark: str = "") -> None:
    print(f"  {label:8} {statistics.median(times):6.2f} s  {remark}".rstrip())


def time_page(path: Path) -> None:
    """Each action meets a freshly opened page, and its time is that of the page's main thread."""
    driver = runpy.run_path(str(BROWSER))
    if driver["CHROMIUM"] is None:
        print("  Chromium is not on PATH, so the page was not opened.")
        return
    with driver["open_browser"](path.with_name("profile")) as page:
        page.call("Performance.enable", timeDomain="threadTicks")

        def busy_s() -> float:
            page.settle()
            metrics = page.call("Performance.getMetrics")["metrics"]
            return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

        openings = []
        for name, action in ACTIONS.items():
            page.open(path)  # the count starts again
            openings.append(busy_s())
            page.value(action)
            show(name, [busy_s() - openings[-1]])
        show("open", openings)


def main(argv: list[str]) -> None:
    argparse.ArgumentParser(prog="scripts/benchmark reports", description=__doc__).parse_args(argv)
    for name, count in CASES:
        network = qr.load_network(name)
        solution = qr.solve(qr.Problem(network, qr.random_demands(network, count)), "shortest-path")
        print(f"{name}, {count:,} demands")
        show("print", [seconds_of(solution.to_text) for _ in range(3)])
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            for suffix in (".csv", ".png", ".html"):
                path = Path(folder, f"solution{suffix}")
                times = [seconds_of(partial(solution.save, path)) for _ in range(3)]
                show(suffix, times, f"{path.stat().st_size / 1e6:.1f} MB")
            time_page(path)
