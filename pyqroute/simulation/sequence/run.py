"""Runs an exported network in SeQUeNCe, with its own reservations, link protocol, swaps and memories."""

import math
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from pyqroute.model.checks import positive
from pyqroute.model.errors import EngineError
from pyqroute.simulation.batches import counted_batches, mean_of
from pyqroute.simulation.schedule import werner_of
from pyqroute.simulation.sequence.export import PICOSECONDS

try:
    from sequence.app.request_app import RequestApp
    from sequence.entanglement_management.generation import EntanglementGenerationA, EntanglementGenerationB
    from sequence.entanglement_management.swapping import EntanglementSwappingA, EntanglementSwappingB
    from sequence.kernel.event import Event
    from sequence.kernel.process import Process
    from sequence.topology.router_net_topo import RouterNetTopo
except ImportError as error:
    raise EngineError(
        f"SeQUeNCe cannot be loaded ({error}). With Python 3.12 or later: pip install 'pyqroute[sequence]'"
    ) from None

_BATCHES = 64
_LEAST_WERNER = 1e-16  # that a fidelity can still hold
_ANY_FIDELITY = 1e-9  # with a real target it would purify, and discard what stays below it


class Delivered(NamedTuple):
    """What SeQUeNCe gave each demand, with standard errors by batches as in `simulate`."""

    duration_s: float
    pairs: tuple[int, ...]
    rates: tuple[float, ...]
    rate_errors: tuple[float, ...]
    fidelities: tuple[float, ...]
    fidelity_errors: tuple[float, ...]
    log_werners: tuple[float, ...]
    log_werner_errors: tuple[float, ...]


def run_in_sequence(
    exported: Mapping[str, Any], duration_s: float, progress: Callable[[float], None] = lambda _: None
) -> Delivered:
    """Runs the result of `to_sequence` for so many simulated seconds. Ctrl-C keeps what it has seen.

    This selects SeQUeNCe's Bell-diagonal states and single-heralded links for the whole process.

    Args:
        progress: Is told the share of the duration that is done.
    """
    length = round(positive(duration_s, "The duration") * PICOSECONDS)
    for generation in (EntanglementGenerationA, EntanglementGenerationB):
        generation.set_global_type("single_heralded")
    for swapping in (EntanglementSwappingA, EntanglementSwappingB):
        swapping.set_formalism("bell_diagonal")
    run = _Run(exported, length, progress)
    try:
        run.timeline.run()
        ran = length
    except KeyboardInterrupt:
        ran = max(run.timeline.now() - run.start, 0)
    counted, lengths = counted_batches(np.array([float(ran)]), np.array([length / _BATCHES]), _BATCHES)
    rate = mean_of(run.pairs * counted, np.broadcast_to(lengths / PICOSECONDS, run.pairs.shape))
    means = [
        rate,
        *(mean_of(sums * counted, run.pairs * counted) for sums in (run.fidelities, run.log_werners)),
    ]
    figures = [tuple(part.tolist()) for mean in means for part in (mean.value, mean.error)]
    return Delivered(ran / PICOSECONDS, tuple(run.pairs.sum(axis=1).astype(int).tolist()), *figures)


class _Run:
    """The topology, with each demand's reservation scheduled. Times are in picoseconds."""

    def __init__(self, exported: Mapping[str, Any], length: int, progress: Callable[[float], None]) -> None:
        self.extra, self.length, self.progress = exported["pyqroute"], length, progress
        demands = self.extra["demands"]
        self.pairs, self.fidelities, self.log_werners = np.zeros((3, len(demands), _BATCHES))
        # Forwarding rules go by destination, so each reservation is made before the next one's are written.
        turn = 4 * exported["cconnections"][0]["delay"] * max(len(demand["route"]) for demand in demands)
        self.start = turn * (len(demands) + 1)
        topology = RouterNetTopo({**exported, "stop_time": self.start + length})
        self.timeline = topology.get_timeline()
        self.routers = {node.name: node for node in topology.get_nodes_by_type(RouterNetTopo.QUANTUM_ROUTER)}
        for name, router in self.routers.items():
            router.gate_fid = self.extra["gate_fidelities"][name]
            _CountingApp(router, self.count)
        for link, frequency in zip(
            exported["qconnections"], self.extra["channel_frequencies_hz"], strict=True
        ):
            for end, other in ((link["node1"], link["node2"]), (link["node2"], link["node1"])):
                self.routers[end].qchannels[self.routers[end].map_to_middle_node[other]].frequency = frequency
        for index in range(len(demands)):
            self._at(turn * index, "reserve", index)
            self._at(turn * (index + 1), "set_memories", index)
        for batch in range(1, _BATCHES):
            self._at(self.start + length * batch // _BATCHES, "progress", batch / _BATCHES)
        self.timeline.init()

    def _at(self, time: int, method: str, argument: float) -> None:
        self.timeline.schedule(Event(time, Process(self, method, [argument])))

    def reserve(self, index: int) -> None:
        route = self.extra["demands"][index]["route"]
        for name, following in pairwise(route):
            self.routers[name].network_manager.get_routing_protocol().update_forwarding_rule(
                route[-1], following
            )
        self.routers[route[0]].reserve_net_resource(
            route[-1],
            self.start,
            self.start + self.length + 1,
            self.extra["memories"],
            _ANY_FIDELITY,
            identity=index,
        )

    def set_memories(self, index: int) -> None:
        """A reservation's first memories at a node face its source, and the rest its target."""
        demand, each = self.extra["demands"][index], self.extra["memories"]
        route = demand["route"]
        for place, name in enumerate(route):
            router = self.routers[name]
            held = [
                router.components[router.memo_arr_name][card.memory_index]
                for card in router.network_manager.get_timecards()
                if any(
                    reservation.identity == index and reservation.path == route
                    for reservation in card.reservations
                )
            ]
            hops = [hop for hop in (place - 1, place) if 0 <= hop < len(route) - 1 for _ in range(each)]
            if len(held) != len(hops):
                raise EngineError(f"SeQUeNCe did not reserve the route of demand {index + 1} at {name}.")
            for memory, hop in zip(held, hops, strict=True):
                memory.raw_fidelity = demand["raw_fidelities"][hop]
                memory.frequency = demand["memory_frequencies_hz"][hop]
                if demand["measured_at_once"] and name in (route[0], route[-1]):
                    memory.decoherence_rate = 0

    def count(self, index: int, fidelity: float) -> None:
        batch = min(math.floor((self.timeline.now() - self.start) / self.length * _BATCHES), _BATCHES - 1)
        self.pairs[index, batch] += 1
        self.fidelities[index, batch] += fidelity
        self.log_werners[index, batch] += math.log(max(werner_of(fidelity), _LEAST_WERNER))


class _CountingApp(RequestApp):  # type: ignore[misc]
    """SeQUeNCe's application, which takes each end-to-end pair at once. At the source it also reports it."""

    def __init__(self, router: Any, count: Callable[[int, float], None]) -> None:
        super().__init__(router)
        self._count = count

    def get_memory(self, info: Any) -> None:
        reservation = self.memo_to_reservation.get(info.index)
        if reservation and info.state == "ENTANGLED" and info.remote_node == reservation.responder:
            self._count(reservation.identity, info.fidelity)
        super().get_memory(info)
