"""The cases of a benchmark: the default ones, or those of a file."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyqroute as qr

PAPER_SIZES = {"BREN": (4, 6, 8), "UNIC": (6, 8, 10), "ARNES": (6, 8, 10)}


@dataclass(frozen=True)
class Case:
    """`demands` is a list of pairs, how many to draw, "own" or "all". `group` gathers cases in summaries."""

    name: str
    network: str
    demands: int | str | list[Any]
    measure: str = "skf"
    group: str = "cases"
    time_limit_s: float = 60.0
    reference: float | None = None
    weights: list[float] | None = None
    min_fidelity: list[float | None] | None = None
    hardware: qr.Hardware = qr.Hardware()
    threads: int | None = None

    def problem(self) -> qr.Problem:
        """Of the demands that the hardware can serve."""
        network = qr.load_network(self.network, hardware=self.hardware)
        demands: Any = self.demands
        if isinstance(demands, int):
            demands = qr.random_demands(network, demands)
        elif isinstance(demands, str):
            demands = {"own": network.demands, "all": qr.all_pairs(network)}[demands]
        if self.weights or self.min_fidelity:
            weights, floors = self.weights or [1] * len(demands), self.min_fidelity or [None] * len(demands)
            demands = [
                qr.Demand(*pair, weight=weight, min_fidelity=floor)
                for pair, weight, floor in zip(demands, weights, floors, strict=True)
            ]
        return qr.Problem.servable(network, demands, self.measure)


def paper_cases(measures: tuple[str, ...]) -> list[Case]:
    return [
        Case(
            f"{name}-{count}-{measure}",
            name,
            list(qr.load_network(name).demands[:count]),
            measure,
            "paper",
            120,
        )
        for name, counts in PAPER_SIZES.items()
        for count in counts
        for measure in measures
    ]


def default_cases() -> list[Case]:
    """The paper's nine SKF cases, then one series that grows in nodes and one that grows in demands."""
    growing = [(f"gabriel/{nodes}/0", 10, "nodes") for nodes in (15, 50, 150, 400)]
    growing += [("gabriel/125/0", count, "demands") for count in (3, 10, 30, 100, 300, 1000, 5000)]
    return paper_cases(("skf",)) + [
        Case(f"{key}-{count}", f"topohub:{key}", count, "skf", group, 10) for key, count, group in growing
    ]


def read_cases(path: Path) -> list[Case]:
    """A JSON list of objects with `network` and `demands`; docs/benchmarks.md has the other keys."""
    try:
        entries = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise qr.InputError(
            f"Cannot read the case file {path}: {error}. Give a JSON list of cases."
        ) from None
    if not isinstance(entries, list) or not entries:
        raise qr.InputError(f"The case file {path} holds no list of cases; write [{{...}}, {{...}}].")
    return [_case(entry, number, path) for number, entry in enumerate(entries, 1)]


def _case(entry: Any, number: int, path: Path) -> Case:
    try:
        network = str(entry["network"])
        files = (path.parent / network, path.parent / "networks" / f"{network}.json")
        reference = entry.get("optimum", entry.get("best_known"))
        case = Case(
            str(entry.get("name", f"case {number}")),
            next((str(file) for file in files if file.is_file()), network),
            entry["demands"],
            entry.get("measure", "skf"),
            str(entry.get("tier", "cases")),
            float(entry.get("time_limit_s", 60)),
            None if reference is None else float(reference),
            entry.get("weights"),
            entry.get("min_fidelity"),
        )
        case.problem()
    except (KeyError, TypeError) as error:
        raise qr.InputError(f"Case {number} of {path} needs a network and demands ({error!r}).") from None
    except ValueError as error:
        raise qr.InputError(f"Case {number} of {path}: {error}") from None
    return case
