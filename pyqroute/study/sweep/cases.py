"""Multiplying a spec's lists out into cases, which reads and checks every file that it names."""

import math
import os
import pickle
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import cycle, product
from pathlib import Path
from typing import Any, NamedTuple

from pyqroute.io.load.builtin import BUILTIN_NETWORKS, is_named
from pyqroute.io.load.demands import load_demands
from pyqroute.io.load.networks import load_network
from pyqroute.model.checks import nearest
from pyqroute.model.demand import Demand
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import Hardware, unusual_parameters
from pyqroute.model.network import Network
from pyqroute.model.placing import placed_demands
from pyqroute.model.problem import unservable_demands
from pyqroute.model.random_demands import random_demands
from pyqroute.study.sweep.functions import Packed
from pyqroute.study.sweep.keys import case_key, network_key, problem_key
from pyqroute.study.sweep.question import Question
from pyqroute.study.sweep.sources import NetworkEntry
from pyqroute.study.sweep.spec import Spec
from pyqroute.study.sweep.task import Task
from pyqroute.study.sweep.values import blame


class Row(NamedTuple):
    """What the table says of a case before it has run.

    Attributes:
        demands: How many there are, with any that cannot be served.
        demand_file: None for random demands, and for the network's own.
        max_span_km: None for no repeaters.
        coherence_time_s: None for an infinite one, which JSON cannot hold.
        problem: The key of the network, demands and question, which all methods on them share.
        key: Names the result. Rows with the same inputs share it, and are solved once.

    The fields with defaults came with format version 2, and those from `protocol` on with version 3.
    """

    network: str
    demands: int
    measure: str
    method: str
    seed: int
    kind: str
    engine: str
    demand_file: str | None
    efficiency: float
    attempt_period_s: float
    loss_db_per_km: float
    max_span_km: float | None
    nodes: int
    links: int
    problem: str
    key: str
    link_fidelity: float = Hardware.link_fidelity
    modes: int = Hardware.modes
    midpoint: bool = Hardware.midpoint
    wait_for_herald: bool = Hardware.wait_for_herald
    swap_success: float = Hardware.swap_success
    swap_fidelity: float = Hardware.swap_fidelity
    coherence_time_s: float | None = None
    protocol: str = "simultaneous"
    objective: str = "log"
    min_fidelity: float | None = None
    min_utility: float | None = None
    max_rate: float | None = None


@dataclass(frozen=True, slots=True)
class Case:
    """A row, and the inputs that it shares with other rows.

    Attributes:
        network: Pickled, which is both compact and ready to send.
        demands: None if they are drawn again from the row's count and seed.
    """

    row: Row
    network: bytes
    demands: Sequence[Demand] | None
    question: Question
    function: Packed | None

    def task(self, spec: Spec, threads: int) -> Task:
        """All that a worker needs to solve this case."""
        row = self.row
        settings = spec.settings._replace(engine=row.engine, seed=row.seed, threads=threads)
        settings = settings._replace(certify=settings.certify and row.method == "search")
        demands = row.demands if self.demands is None else self.demands
        return Task(
            *(row.key, self.network, demands, self.question, row.kind, row.method),
            *(settings, spec.kill_after_s, spec.skip_unservable),
            self.function.pickled if self.function else None,
        )


def expand(spec: Spec) -> tuple[list[Case], list[str]]:
    """The spec's cases in the order of the table, and the notes on how its networks were read."""
    cases: list[Case] = []
    notes: dict[str, None] = {}
    for entry, hardware in product(spec.networks, spec.hardware):
        item = f"network {entry.label!r}"
        with blame("networks", item):
            network = load_network(_located(entry.source, spec.folder), hardware=hardware, **entry.options)
        if network.notes and entry.label.upper() not in BUILTIN_NETWORKS:
            notes[f"{entry.label}: {' '.join(network.notes)}"] = None
        for span_km in spec.max_spans_km:
            with blame("max_spans_km", item):
                if entry.stations and span_km < math.inf:
                    raise InputError(
                        "Spans put repeaters on every link, and its stations only at some sites; use one."
                    )
                spanned = network if span_km == math.inf else network.with_repeaters(span_km)
            cases += _cases_on(spanned, spec, entry, hardware, span_km)
    return cases, list(notes)


def _located(source: Any, folder: Path) -> Any:
    """A file's path from the spec's folder. Anything else that `load_network` takes stays as it is."""
    if not isinstance(source, str) or is_named(source):
        return source
    path = folder / os.path.expanduser(source)
    if not os.path.lexists(path) and (guess := nearest(source, BUILTIN_NETWORKS, cutoff=0.7)):
        raise InputError(f"There is no such file or built-in network; did you mean {guess!r}?")
    return path


def _cases_on(
    network: Network, spec: Spec, entry: NetworkEntry, hardware: Hardware, span_km: float
) -> Iterator[Case]:
    key, pickled = network_key(network), pickle.dumps(network)
    facts: dict[str, Any] = asdict(hardware) | {
        "coherence_time_s": None if hardware.coherence_time_s == math.inf else hardware.coherence_time_s,
        "max_span_km": None if span_km == math.inf else span_km,
        "nodes": len(network.nodes),
        "links": len(network.links),
    }
    seeded = [spec.settings._replace(seed=seed) for seed in spec.seeds]
    item = f"network {entry.label!r}"
    if unusual := unusual_parameters(hardware):
        item += " with " + ", ".join(f"{name} = {str(value).lower()}" for name, value in unusual.items())
    if span_km < math.inf:
        item += f" at spans of {span_km:g} km"
    for file, count, fixed in _demand_sets(network, spec, item):
        drawn = [random_demands(network, count, seed) for seed in spec.seeds] if fixed is None else [fixed]
        for question in (question._replace(stations=entry.stations) for question in spec.questions):
            _check_problems(network, spec, item, file, drawn, question, is_random=fixed is None)
            problems = [problem_key(key, demands, question) for demands in drawn]
            asked: dict[str, Any] = {
                "protocol": question.protocol,
                "objective": question.objective,
                **question.terms._asdict(),
            }
            for request in (request for request in spec.requests if request.takes(question)):
                for settings, problem in zip(seeded, cycle(problems)):
                    row = Row(
                        *(entry.label, count, str(question.measure), request.method, settings.seed),
                        *(request.kind, request.engine, file),
                        problem=problem,
                        key=case_key(problem, request, settings),
                        **(facts | asked),
                    )
                    yield Case(row, pickled, fixed, question, request.function)


def _check_problems(
    network: Network,
    spec: Spec,
    item: str,
    file: str | None,
    drawn: Sequence[Sequence[Demand]],
    question: Question,
    *,
    is_random: bool,
) -> None:
    """Refuses demands that cannot be served and that the spec does not skip. Random ones differ by seed."""
    if question.protocol != "simultaneous":
        item += f" under the protocol {question.protocol!r}"
    # Random demands are connected, so without noise the first seed speaks for all.
    noiseless = network.is_ideal and question.protocol == "simultaneous" and not question.terms.min_fidelity
    noiseless = noiseless and question.stations is None
    for seed, demands in zip(
        spec.seeds, drawn[:1] if spec.skip_unservable or noiseless else drawn, strict=False
    ):
        if is_random:
            culprit = "demand_counts", f"seed {seed} on {item}"
        else:
            culprit = ("networks", item) if file is None else ("demand_files", f"{file!r} on {item}")
        with blame(*culprit):
            if not (spec.skip_unservable and _none_can_be_served(network, demands, question)):
                question.problem(network, demands, spec.skip_unservable)


def _none_can_be_served(network: Network, demands: Sequence[Demand], question: Question) -> bool:
    network, asked = question.posed(network, demands)
    return len(unservable_demands(network, asked, question.measure, protocol=question.protocol)) == len(asked)


def _demand_sets(
    network: Network, spec: Spec, item: str
) -> Iterator[tuple[str | None, int, Sequence[Demand] | None]]:
    """Each set's file, its size, and its demands unless they are random."""
    for count in spec.demand_counts:
        with blame("demand_counts", item):
            random_demands(network, count)
        yield None, count, None
    for file in spec.demand_files:
        with blame("demand_files", f"{file!r} on {item}"):
            demands = placed_demands(network, load_demands(spec.folder / os.path.expanduser(file), network))
        yield file, len(demands), demands
    if not (spec.demand_counts or spec.demand_files):
        with blame("networks", item):
            if not network.demands:
                raise InputError("It has no demands of its own; add demand_counts or demand_files.")
            demands = placed_demands(network, None)
        yield None, len(demands), demands
