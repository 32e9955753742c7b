"""The options that name a network and its demands, and the loading of both."""

import os
from dataclasses import dataclass, field
from typing import Annotated, NamedTuple

from typer import Argument, Option

from pyqroute.cli import options
from pyqroute.cli.demands import DemandOptions, show_left_out
from pyqroute.cli.hardware import HardwareOptions
from pyqroute.cli.measures import MeasureOptions
from pyqroute.cli.stations import StationOptions
from pyqroute.cli.streams import notice, show_notes
from pyqroute.io.rules.options import JOIN_WITHIN_M
from pyqroute.model.checks import one_of
from pyqroute.model.demand import Demand
from pyqroute.model.measures import Measure
from pyqroute.model.network import Network
from pyqroute.model.problem import OBJECTIVES, PROTOCOLS, Problem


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
        show_notes(network.notes[:1] if as_built else network.notes)
        return network

    def with_repeaters(self, network: Network) -> Network:
        """`network` with the repeaters that --max-span asks for."""
        if self.max_span is None:
            return network
        cut = network.with_repeaters(self.max_span)
        added = len(cut.nodes) - len(network.nodes)
        notice(f"Note: Repeaters added for spans of at most {self.max_span:g} km: {added:,}.")
        return cut


class Parts(NamedTuple):
    """What a problem is built from, under the names of `Problem`'s arguments."""

    network: Network
    demands: list[Demand]
    measure: str | Measure
    protocol: str
    objective: str


@dataclass(frozen=True)
class ProblemOptions:
    """What is asked. This group also holds the network and its demands."""

    network: NetworkOptions
    demands: DemandOptions = field(default_factory=DemandOptions)
    worth: MeasureOptions = field(default_factory=MeasureOptions)
    sites: StationOptions = field(default_factory=StationOptions)
    protocol: Annotated[
        str,
        Option(
            metavar="NAME",
            help="simultaneous: all links of a route succeed at once. queued: they succeed one by one, and "
            "qubits wait in memory.",
        ),
    ] = "simultaneous"
    objective: Annotated[
        str,
        Option(
            metavar="NAME", help="log: the greatest sum of log utilities. max-min: the greatest least one."
        ),
    ] = "log"
    seed: options.Seed = 0

    @property
    def files(self) -> list[str]:
        """The inputs that may be files, and that no result may overwrite."""
        source, nodes = self.network.source, self.network.nodes
        if nodes is None and os.path.isfile(source):
            from pyqroute.io.load.node_tables import nodes_beside

            nodes = nodes_beside(source)
        others = nodes, self.demands.demand_file, self.worth.measure, self.network.hardware.hardware_file
        return [source, *filter(None, others)]

    def load(self) -> Problem:
        """The problem. What was assumed goes to standard error."""
        return self.build(self.parts())

    def parts(self, *, bypass: bool = False) -> Parts:
        """All that is read, before anything asks whether the demands can be served."""
        self.sites.check(self.network.max_span, bypass)
        measure = self.worth.load()
        protocol = one_of(self.protocol, PROTOCOLS, "protocol")
        objective = one_of(self.objective, OBJECTIVES, "objective")
        self.demands.way()
        network = self.network.read()
        # Demands are read before repeaters are added, since a matrix has a row for each of the file's nodes.
        demands = self.demands.load(network, self.seed)
        network, demands = self.sites.placed(self.network.with_repeaters(network), demands)
        return Parts(network, demands, measure, protocol, objective)

    def build(self, parts: Parts) -> Problem:
        """The problem of these parts, less any demands that --skip-unservable leaves out."""
        problem = (Problem.servable if self.demands.skip_unservable else Problem)(**parts._asdict())
        show_left_out(problem)
        return problem
