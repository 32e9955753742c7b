"""The network as a reader sees it: a run of links through repeaters is one chain."""

from collections.abc import Iterable
from typing import NamedTuple

from pyqroute.model.network import Network


class Chain(NamedTuple):
    """Positions of the nodes from end to end, and of the links between them. A plain link is a chain too."""

    nodes: tuple[int, ...]
    links: tuple[int, ...]


def find_chains(network: Network, keep: Iterable[int] = (), *, through_sites: bool = False) -> list[Chain]:
    """Every link in exactly one chain, in the order of the links.

    A repeater ends a chain if it is in `keep`, if it does not have exactly two links, or if the chain
    would otherwise be a loop or run beside another. So two ends always name one chain.
    With `through_sites`, other nodes are treated as repeaters too.
    """
    touching: list[list[int]] = [[] for _ in network.nodes]
    for link, pair in enumerate(network.link_ends):
        for node in pair:
            touching[node].append(link)
    inner = {
        n
        for n, node in enumerate(network.nodes)
        if (node.repeater or through_sites) and len(touching[n]) == 2
    }
    inner -= set(keep)
    while True:
        chains = _walk_all(network, touching, inner)
        joined, needed = set(), set()
        for chain in sorted(chains, key=lambda chain: len(chain.links)):
            ends = frozenset((chain.nodes[0], chain.nodes[-1]))
            if len(ends) == 1 or ends in joined:
                needed.add(chain.nodes[len(chain.nodes) // 2])
            joined.add(ends)
        if not needed:
            return chains
        inner -= needed


def _walk_all(network: Network, touching: list[list[int]], inner: set[int]) -> list[Chain]:
    seen = [False] * len(network.links)

    def extend(node: int) -> tuple[list[int], list[int]]:
        nodes, links = [node], []
        while node in inner and (onward := [link for link in touching[node] if not seen[link]]):
            seen[onward[0]] = True
            node = sum(network.link_ends[onward[0]]) - node
            nodes.append(node)
            links.append(onward[0])
        return nodes, links

    chains = []
    for link, (source, target) in enumerate(network.link_ends):
        if not seen[link]:
            seen[link] = True
            (back, back_links), (ahead, ahead_links) = extend(source), extend(target)
            chains.append(Chain((*back[::-1], *ahead), (*back_links[::-1], link, *ahead_links)))
    return chains
