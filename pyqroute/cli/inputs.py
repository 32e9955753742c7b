"""The options that name a network and its demands, and the loading of both."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Annotated

from typer import Argument, Option

from pyqroute.cli import options
from pyqroute.cli.hardware import HardwareOptions
from pyqroute.cli.streams import notice
from pyqroute.io.rules.options import JOIN_WITHIN_M
from pyqroute.model.all_pairs import all_pairs
from pyqroute.model.demand import Demand
from pyqroute.model.errors import InputError
from pyqroute.model.measures import MEASURES, known_measure
from pyqroute.model.network import Network
from pyqroute.model.problem import Problem
from pyqroute.model.random_demands import random_demands

_LEFT_OUT_SHOWN = 3


@dataclass(frozen=True)
class NetworkOptions:
    """Which network to read, and how."""

    source: Annotated[
        str,
        Argument(
            metavar="NETWORK", help="BREN, UNIC, ARNES, a name such as topohub:sndlib/polska, or a file."
        ),
    ]
    nodes: Annotated[
        str | None, Option(metavar="FILE", help="A table of the nodes' names, coordinates and hardware.")
    ] = None
    length_unit: Annotated[
        str | None, Option(metavar="UNIT", help="The unit of the file's lengths: km, m, mi or ft.")
    ] = None
    parallel: Annotated[
        str, Option(metavar="RULE", help="For parallel fibres: keep the shortest, or pool their rates.")
    ] = "shortest"
    detour: Annotated[
        float, Option(metavar="FACTOR", help="Multiplies lengths that are taken from coordinates.")
    ] = 1.0
    drop_unlocated: Annotated[
        bool,
        Option("--drop-unlocated", help="Leave out nodes whose links have no length for want of a position."),
    ] = False
    join_within: Annotated[
        float, Option(metavar="METRES", help="How close the unnamed ends of a map's lines must be to meet.")
    ] = JOIN_WITHIN_M
    merge_joints: Annotated[
        bool, Option("--merge-joints", help="On a map with no points, splice the lines that meet alone.")
    ] = False
    hardware: HardwareOptions = field(default_factory=HardwareOptions)
    max_span: Annotated[
        float | None, Option(metavar="KM", help="Add repeaters until no span is longer than this.")
    ] = None

    def load(self) -> Network:
        """The network with its repeaters."""
        return self.with_repeaters(self.read())

    def read(self) -> Network:
        """The network as its source has it. What was assumed goes to standard error."""
        from pyqroute.io.load.builtin import BUILTIN_NETWORKS
        from pyqroute.io.load.networks import load_network

        network = load_network(
            self.source,
            nodes=self.nodes,
            hardware=self.hardware.load(),
            length_unit=self.length_unit,
            parallel=self.parallel,
            detour=self.detour,
            drop_unlocated=self.drop_unlocated,
            join_within_m=self.join_within,
            merge_joints=self.merge_joints,
        )
        # Nothing about a built-in network is assumed, so its credit is enough.
        as_built = self.nodes is None and self.source.strip().upper() in BUILTIN_NETWORKS
        _show(network.notes[:1] if as_built else network.notes)
        return network

    def with_repeaters(self, network: Network) -> Network:
        """`network` with the repeaters that --max-span asks for."""
        if self.max_span is None:
            return network
        cut = network.with_repeaters(self.max_span)
        added = len(cut.nodes) - len(network.nodes)
        notice(f"Note: Repeaters added for spans of at most {self.max_span:g} km: {added:,}.")
        return cut


@dataclass(frozen=True)
class ProblemOptions:
    """A network, its demands and their measure."""

    network: NetworkOptions
    demand_file: Annotated[
        str | None, Option("--demands", metavar="FILE", help="A table, matrix or workbook of demands.")
    ] = None
    pairs: Annotated[
        list[str] | None,
        Option(
            "--demand",
            metavar="A B",
            parser=lambda pair: pair,
            help="Two nodes, by id or by name. May be repeated.",
        ),
    ] = None
    random_count: Annotated[
        int | None, Option("--random-demands", metavar="K", help="Draw K different pairs of nodes.")
    ] = None
    every_pair: Annotated[
        bool, Option("--all-pairs", help="A demand for every pair of nodes, repeaters aside.")
    ] = False
    skip_unservable: options.SkipUnservable = False
    measure: Annotated[
        str, Option(metavar="NAME", help=f"{', '.join(MEASURES)}. A demand's own measure wins.")
    ] = "skf"
    seed: Annotated[int, Option(metavar="N", help="Seeds the random demands and the method.")] = 0

    @property
    def files(self) -> list[str]:
        """The inputs that may be files, and that no result may overwrite."""
        source, nodes = self.network.source, self.network.nodes
        if nodes is None and os.path.isfile(source):
            from pyqroute.io.load.node_tables import nodes_beside

            nodes = nodes_beside(source)
        return [source, *filter(None, [nodes, self.demand_file, self.network.hardware.hardware_file])]

    def load(self) -> Problem:
        """The problem. What was assumed goes to standard error."""
        measure = known_measure(self.measure)
        ways = {
            "--demands": self.demand_file is not None,
            "--demand": bool(self.pairs),
            "--random-demands": self.random_count is not None,
            "--all-pairs": self.every_pair,
        }
        given = [flag for flag, used in ways.items() if used]
        if len(given) > 1:
            raise InputError(f"{' and '.join(given)} each give the demands; use only one of them.")
        network = self.network.read()
        # Demands are read before repeaters are added, since a matrix has a row for each of the file's nodes.
        demands = self._demands(network)
        build = Problem.servable if self.skip_unservable else Problem
        problem = build(self.network.with_repeaters(network), demands, measure)
        if problem.left_out:
            _show_left_out(problem)
        return problem

    def _demands(self, network: Network) -> list[Demand]:
        if self.demand_file is not None:
            from pyqroute.io.load.demands import load_demands

            demands = load_demands(self.demand_file, network)
            _show(demands.notes)
            return list(demands)
        if self.pairs:
            return [Demand(pair[0], pair[1]) for pair in self.pairs]
        if self.every_pair:
            return all_pairs(network)
        if self.random_count is not None:
            return random_demands(network, self.random_count, self.seed)
        if not network.demands:
            raise InputError(
                f"The network {network.name!r} comes with no demands; give them with --demand A B, "
                "--demands FILE, --random-demands K or --all-pairs."
            )
        notice(f"Note: Using the demands that come with {network.name}: {len(network.demands):,}.")
        return list(network.demands)


def _show_left_out(problem: Problem) -> None:
    """Says at once what will not be solved. A solution lists them all, but a bound or a comparison cannot."""
    count, given = len(problem.left_out), len(problem.left_out) + len(problem.demands)
    notice(f"Note: Left out {count:,} of the {given:,} demands, which no route can serve:")
    for entry in problem.left_out[:_LEFT_OUT_SHOWN]:
        notice(f"  {entry}")
    if count > _LEFT_OUT_SHOWN:
        notice(f"  ... and {count - _LEFT_OUT_SHOWN:,} more. Without --skip-unservable, the error names all.")


def _show(notes: Iterable[str]) -> None:
    for note in notes:
        notice(note if note.startswith("Warning:") else f"Note: {note}")
