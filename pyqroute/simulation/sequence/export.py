"""A solution as the JSON of SeQUeNCe's `RouterNetTopo`.

What SeQUeNCe lets only Python set stands under the key "pyqroute", which it passes over and `run` applies.
It has no single-click trade-off, so each link is given its chance and fidelity outright, at a distance of 0.
"""

import math
from collections import Counter
from itertools import combinations
from typing import Any

from pyqroute.model.checks import whole
from pyqroute.model.errors import InputError
from pyqroute.model.solution import Solution
from pyqroute.report.simulation_warnings import named_demands
from pyqroute.simulation.limits import memories_of_link_ends
from pyqroute.simulation.schedule import Hop, require_solution, schedule_of, werner_of

PICOSECONDS = 10**12

_ROUNDS = 2  # one attempt of its single-heralded protocol takes two time bins, and either may click
_MESSAGES_A_SLOT = 40  # so that all the messages of a herald and a swap fit between two bins
_SHARED_BINS = 256  # a shared link's bins are this much finer, so that its demands rarely delay each other
_SHORTEST_SLOT_S = 1e-7
_LEAST_CHANCE = 1e-12
_DETECTOR = {"efficiency": 1, "count_rate": 1e12, "time_resolution": 1}


def to_sequence(solution: Solution, *, memories: int = 1, seed: int = 0) -> dict[str, Any]:
    """The nodes and links that a solution uses, with its demands, for SeQUeNCe 1.3.

    Args:
        memories: How many each demand has at each end of a link, as in `simulate`.

    Raises:
        InputError: For what SeQUeNCe cannot express, by name.
    """
    require_solution(solution)
    problem, seed = solution.problem, whole(seed, "The seed")
    if problem.protocol != "simultaneous":
        raise InputError(
            f"SeQUeNCe cannot express the protocol {problem.protocol!r}: it reserves memories along a whole "
            "route, and has no queue of requests. Export a solution of 'simultaneous', or use simulate."
        )
    memories = memories_of_link_ends(memories)
    routes, nodes = schedule_of(solution).routes, problem.network.nodes
    users = Counter(hop.link for route in routes for hop in route)
    _refuse_the_inexpressible(solution, routes, users, memories)
    links = {hop.link: hop for route in routes for hop in route}
    ends = Counter(end for route in routes for hop in route for end in (hop.near, hop.far))
    # SeQUeNCe joins names with dots, so those of the user stay out of them.
    names = {node: f"n{node}" for node in sorted(ends)}
    seeds = iter(range(seed * (len(names) + len(links)), (seed + 1) * (len(names) + len(links))))
    delay = round(PICOSECONDS * min(hop.slot_s for hop in links.values()) / _MESSAGES_A_SLOT)

    templates: dict[str, Any] = {}
    for node, name in names.items():
        # Its memories suffer Pauli errors at the rate 1 / coherence_time, which depolarise 4/3 as fast.
        lifetime_s = 4 / 3 * nodes[node].coherence_time_s
        templates[name] = {
            "MemoryArray": {
                "coherence_time": lifetime_s if lifetime_s < math.inf else -1,
                "cutoff_flag": False,
                "efficiency": 1,
            },
            "EntanglementSwapping": {"swapping_success_prob": nodes[node].swap_success},
        }
    for j, hop in links.items():
        click = -math.expm1(math.log1p(-hop.chance) / _ROUNDS) if hop.chance < 1 else 1.0
        station = {"success_rate": click, "detectors": [dict(_DETECTOR), dict(_DETECTOR)]}
        templates[f"link{j}"] = {"encoding_type": "single_heralded", "SingleHeraldedBSM": station}
    talking = {
        pair for route in routes for pair in combinations(sorted({route[0].near, *(h.far for h in route)}), 2)
    }
    return {
        "formalism": "bell_diagonal",
        "templates": templates,
        "nodes": [
            {"name": name, "type": "QuantumRouter", "template": name, "seed": next(seeds)}
            | {"memo_size": memories * ends[node], "label": nodes[node].label}
            for node, name in names.items()
        ],
        "qconnections": [
            {"node1": names[hop.near], "node2": names[hop.far], "type": "meet_in_the_middle"}
            | {"distance": 0, "attenuation": 0, "template": f"link{j}", "seed": next(seeds)}
            for j, hop in links.items()
        ],
        "cconnections": [{"node1": names[a], "node2": names[b], "delay": delay} for a, b in sorted(talking)],
        "pyqroute": {
            "memories": memories,
            "gate_fidelities": {name: werner_of(nodes[node].swap_fidelity) for node, name in names.items()},
            "channel_frequencies_hz": [
                _ROUNDS / hop.slot_s * (_SHARED_BINS if users[j] > 1 else 1) for j, hop in links.items()
            ],
            "demands": [
                {
                    "route": [names[route[0].near], *(names[hop.far] for hop in route)],
                    "measured_at_once": measure.measured_at_once,
                    "raw_fidelities": [(1 + 3 * hop.werner) / 4 for hop in route],
                    # A memory that emits no oftener than this takes its demand's share of a link's attempts.
                    "memory_frequencies_hz": [
                        _ROUNDS * hop.share / hop.slot_s if users[hop.link] > 1 else 0 for hop in route
                    ],
                }
                for route, measure in zip(routes, problem.resolved_measures, strict=True)
            ],
        },
    }


def swapped_otherwise(solution: Solution) -> list[int]:
    """The demands of more than two links, which SeQUeNCe swaps in a fixed nested order and not at once."""
    return [i for i, swaps in enumerate(solution.swaps) if swaps > 1]


def _refuse_the_inexpressible(
    solution: Solution, routes: list[list[Hop]], users: Counter[int], memories: int
) -> None:
    faults = [
        (lambda hop: hop.werner < 1 / 3, "a link whose pairs have a fidelity below 0.5", "leave it out"),
        (
            lambda hop: hop.slot_s < _SHORTEST_SLOT_S,
            f"attempts less than {_SHORTEST_SLOT_S:g} s apart, since it counts whole picoseconds",
            "give fewer modes or a longer attempt_period_s",
        ),
        (
            lambda hop: hop.chance * hop.share < _LEAST_CHANCE,
            f"a chance below {_LEAST_CHANCE:g} an attempt, since it plays every attempt",
            "add repeaters",
        ),
        (
            lambda hop: memories > 1 and users[hop.link] > 1,
            "several memories for a demand on a shared link, since each would take the demand's whole share",
            "export with one memory",
        ),
    ]
    for is_at_fault, what, remedy in faults:
        if demands := [i for i, route in enumerate(routes) if any(map(is_at_fault, route))]:
            named = named_demands(solution.problem, demands)
            raise InputError(f"SeQUeNCe cannot express {what}, as on the route of {named}; {remedy}.")
