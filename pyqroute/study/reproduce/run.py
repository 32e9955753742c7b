"""Runs the paper's cases, and writes their tables and figures."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

import pandas as pd

from pyqroute.io.disk.atomic import check_writable
from pyqroute.io.load.networks import load_network
from pyqroute.model.checks import one_of
from pyqroute.model.errors import InputError
from pyqroute.model.measures import MEASURES
from pyqroute.model.settings import checked_settings
from pyqroute.programs.backend import backend_of
from pyqroute.report.files import write_figure, write_frame
from pyqroute.report.status_line import status_line
from pyqroute.study.reproduce import figures
from pyqroute.study.reproduce.cases import DEMAND_COUNTS, Findings, evaluate_case, paper_problems
from pyqroute.study.reproduce.claims import claims_table

PARTIAL_RESULTS = "results.partial.csv"

_ERROR_COLUMNS = [
    *("network", "demands", "measure", "optimum_from", "optimum", "optimum_envelope"),
    *("optimum_underestimator", "exact", "approximation_error", "relative_error"),
]


def reproduce(
    out: str | os.PathLike[str],
    *,
    micp: bool = False,
    engine: str = "embedded",
    networks: Iterable[str] | None = None,
    measures: Iterable[str] | None = None,
    samples: int = 1000,
    seed: int = 0,
    time_limit_s: float | None = 600,
    julia_solver: str = "pajarito",
    progress: bool = False,
) -> pd.DataFrame:
    """Reruns the paper's evaluation, writes it to the folder `out`, and gives the table of results.csv.

    If Ctrl-C or an error ends it, the finished cases are kept in results.partial.csv, and the files of
    an earlier run stay as they are.

    Args:
        micp: Takes the optimum and the approximation error from the paper's MICP. By default the search
            gives the optimum, and the error is that on its routes.
        engine: Runs the paper's programs.
        networks, measures: Keep to some of the paper's three.
        samples: How many routings each heuristic draws in each case.
        time_limit_s: For each method in each case.
    """
    settings = checked_settings(
        engine=engine, time_limit_s=time_limit_s, seed=seed, samples=samples, julia_solver=julia_solver
    )
    names = [name.upper() for name in _chosen(networks, [name.lower() for name in DEMAND_COUNTS], "network")]
    problems = paper_problems(names, _chosen(measures, MEASURES, "measure"))
    backend_of(settings.engine).start(settings.julia_solver)
    folder = _prepared(out)
    findings: list[Findings] = []
    with status_line(shown=progress) as tell:
        for number, problem in enumerate(problems, 1):
            case = f"{problem.network.name}, {len(problem.demands)} demands, {problem.measure}"
            tell(f"case {number} of {len(problems)}: {case}")
            findings.append(evaluate_case(problem, settings, micp=micp))
            write_frame(pd.DataFrame(findings), folder / PARTIAL_RESULTS)
        results = pd.DataFrame(findings)
        tell("writing the tables and figures")
        _write(results, names, folder)
    (folder / PARTIAL_RESULTS).unlink(missing_ok=True)
    return results


def _chosen(names: Iterable[str] | None, known: Collection[str], kind: str) -> list[str]:
    """Those of `known` that are named, in the paper's order."""
    if names is None:
        return list(known)
    listed = [names] if isinstance(names, str) or not isinstance(names, Iterable) else names
    named = {one_of(name, known, kind) for name in listed}
    if not named:
        raise InputError(f"The list of {kind}s is empty; name some of {', '.join(known)}.")
    return [name for name in known if name in named]


def _prepared(out: str | os.PathLike[str]) -> Path:
    if not isinstance(out, str | os.PathLike) or not os.fspath(out):
        raise InputError(f"The folder for the results is {out!r}; give its path.")
    folder = Path(os.path.expanduser(out))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"Cannot make the folder {os.fspath(out)!r}: {cause}; choose another place."
        ) from None
    check_writable(folder / "results.csv")
    return folder


def _write(results: pd.DataFrame, networks: list[str], folder: Path) -> None:
    write_frame(results, folder / "results.csv")
    write_frame(results[_ERROR_COLUMNS], folder / "approximation_errors.csv")
    write_frame(claims_table(results), folder / "claims.csv")
    pictures = {
        "topologies": figures.topologies([load_network(name) for name in networks]),
        "performance": figures.performance(results),
        "approximation_errors": figures.approximation_errors(results),
        "estimators": figures.estimators(),
    }
    for name, figure in pictures.items():
        for suffix in ("png", "pdf"):
            write_figure(figure, folder / f"{name}.{suffix}")
