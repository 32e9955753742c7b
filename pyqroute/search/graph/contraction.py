"""Drops the dead ends of a network, and joins each run of links between two junctions into a chain."""

import math
from typing import TypeAlias

from pyqroute.model.problem import Problem

ContractedLink: TypeAlias = tuple[list[int], list[int]]
"""Links in a row whose inner nodes have no other link and end no demand. A route takes all or none.

It is its sites and its spans: positions in `Network.nodes` and in `Network.links`, from one end to the other.
"""


def contract(problem: Problem) -> list[ContractedLink]:
    """The chains that a route may use. A node that cannot swap is never inside one.

    Under the queued protocol each link has its own queue, so every chain is a single link.
    """
    network = problem.network
    neighbours: list[dict[int, int]] = [{} for _ in network.nodes]
    for span, (a, b) in enumerate(network.link_ends):
        neighbours[a][b] = neighbours[b][a] = span
    kept = {site for ends in problem.ends for site in ends}
    for site in range(len(neighbours)):
        while len(neighbours[site]) == 1 and site not in kept:
            onward, _ = neighbours[site].popitem()
            del neighbours[onward][site]
            site = onward

    most_inner_links = 0 if problem.protocol == "queued" else 2
    kept.update([site for site, around in enumerate(neighbours) if len(around) > most_inner_links])
    if not network.is_ideal:
        kept.update(site for site, loss in enumerate(network.swap_losses) if loss == math.inf)
    chains = []
    for start in sorted(kept):
        while neighbours[start]:
            sites, spans, site = [start], [], start
            while True:
                onward, span = neighbours[site].popitem()
                del neighbours[onward][site]
                sites.append(site := onward)
                spans.append(span)
                if site in kept:
                    break
            if site != start:  # no simple route goes round a loop
                chains.append((sites, spans))
    return chains
