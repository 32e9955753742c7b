"""The cases of a benchmark: the default ones, or those of a file."""

import json
import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatch
from itertools import cycle
from pathlib import Path
from typing import Any

import networkx as nx

import pyqroute as qr
from pyqroute.model.problem import unservable_demands

PAPER_SIZES = {"BREN": (4, 6, 8), "UNIC": (6, 8, 10), "ARNES": (6, 8, 10)}
CASE_FILES = [Path(__file__).with_name(f"{name}.json") for name in ("backbones", "traffic", "rough")]


@dataclass(frozen=True)
class Case:
    """A problem, and how long to give it.

    Attributes:
        network: A name, a path, or the recipe of a `drawn_network`.
        demands: A list of pairs, how many to draw, "own" or "all".
        group: The tier, which gathers cases in summaries.
        weights: Dealt to the demands in turn, as is `min_fidelity`.
        seed: Of whatever is drawn: lengths and demands.
    """

    name: str
    network: str | dict[str, Any]
    demands: int | str | list[Any]
    measure: str = "skf"
    group: str = "cases"
    time_limit_s: float = 60.0
    reference: float | None = None
    weights: list[float] | None = None
    min_fidelity: list[float | None] | None = None
    hardware: qr.Hardware = qr.Hardware()
    threads: int | None = None
    seed: int = 0
    protocol: str = "simultaneous"
    objective: str = "log"

    def problem(self) -> qr.Problem:
        """Of the demands that the hardware can serve."""
        return qr.Problem.servable(*self._parts(), protocol=self.protocol, objective=self.objective)

    def servable(self) -> qr.Problem | None:
        """The problem, unless the hardware can serve no demand at all."""
        network, demands, measure = self._parts()
        left_out = unservable_demands(network, demands, measure, protocol=self.protocol)
        return self.problem() if len(left_out) < len(demands) else None

    def _parts(self) -> tuple[qr.Network, Any, str]:
        if isinstance(self.network, dict):
            network = drawn_network(self.network, self.seed, self.hardware)
        else:
            network = qr.load_network(self.network, hardware=self.hardware)
        demands: Any = self.demands
        if isinstance(demands, int):
            demands = qr.random_demands(network, demands, self.seed)
        elif isinstance(demands, str):
            demands = {"own": network.demands, "all": qr.all_pairs(network)}[demands]
        if self.weights or self.min_fidelity:
            pairs = [(d.source, d.target) if isinstance(d, qr.Demand) else d for d in demands]
            dealt = zip(pairs, cycle(self.weights or [1]), cycle(self.min_fidelity or [None]))
            demands = [qr.Demand(*pair, weight=weight, min_fidelity=floor) for pair, weight, floor in dealt]
        return network, demands, self.measure

    def varied(self, label: str, **changes: Any) -> "Case":
        return replace(self, name=f"{self.name} {label}", reference=None, **changes)

    def reseeded(self, seed: int) -> "Case":
        """Another case of the same kind. Listed pairs give way to as many drawn ones."""
        if seed == self.seed:
            return self
        demands = len(self.demands) if isinstance(self.demands, list) else self.demands
        return self.varied(f"#{seed}", demands=demands, seed=seed)


def gap_per_demand(problem: qr.Problem, gap: float) -> float:
    """For each unit of weight. A max-min gap is one demand's already."""
    return gap if problem.objective == "max-min" else gap / sum(problem.weights)


def drawn_network(recipe: dict[str, Any], seed: int, hardware: qr.Hardware) -> qr.Network:
    """`{"grid": side}` or `{"complete": nodes}`, with lengths drawn evenly from the range `"km"`."""
    if "grid" in recipe:
        graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(recipe["grid"], recipe["grid"]))
    else:
        graph = nx.complete_graph(recipe["complete"])
    rng = random.Random(seed)
    links = [(a, b, rng.uniform(*recipe["km"])) for a, b in graph.edges]
    return qr.load_network(links, hardware=hardware, length_unit="km")


def chosen_cases(patterns: Sequence[str] | None, path: Path | None = None) -> list[Case]:
    """The cases of a file whose name or tier matches a pattern. With no file, all that come with us."""
    cases = [] if path else default_cases()
    cases += [case for file in ([path] if path else CASE_FILES) for case in read_cases(file)]
    cases = [c for c in cases if any(fnmatch(c.name, p) or fnmatch(c.group, p) for p in patterns or "*")]
    if not cases:
        raise qr.InputError(f"No case matches {patterns}; give a case's name or tier, or a pattern.")
    for case in cases if path else ():
        try:
            case.problem()
        except (KeyError, TypeError, ValueError) as error:
            raise qr.InputError(f"{case.name} of {path} is no problem that can be solved: {error}") from None
    return cases


def paper_cases(measures: tuple[str, ...] = ("skf", "de", "negativity")) -> list[Case]:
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
        network = entry["network"]
        if not isinstance(network, dict):
            files = (path.parent / str(network), path.parent / "networks" / f"{network}.json")
            network = next((str(file) for file in files if file.is_file()), str(network))
        reference = entry.get("optimum", entry.get("best_known"))
        return Case(
            str(entry.get("name", f"Case {number}")),
            network,
            entry["demands"],
            entry.get("measure", "skf"),
            str(entry.get("tier", "cases")),
            float(entry.get("time_limit_s", 60)),
            None if reference is None else float(reference),
            entry.get("weights"),
            entry.get("min_fidelity"),
            qr.Hardware(**entry.get("hardware", {})),
        )
    except (KeyError, TypeError) as error:
        raise qr.InputError(f"Case {number} of {path} needs a network and demands ({error!r}).") from None
    except ValueError as error:
        raise qr.InputError(f"Case {number} of {path}: {error}") from None
