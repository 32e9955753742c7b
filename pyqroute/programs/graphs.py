"""The graph as each demand sees it, after its `route` and `avoid`."""

from itertools import pairwise

import networkx as nx

from pyqroute.model.problem import Problem


def open_graphs(problem: Problem) -> "list[nx.Graph[int]]":
    """For each demand, the links that it may use, each with its position as "link" and ln d as "weight".

    Demands that may use the same links get the same object, so it can be the key of a cache.
    """
    network = problem.network
    whole: nx.Graph[int] = nx.Graph()
    for link, (a, b) in enumerate(network.link_ends):
        whole.add_edge(a, b, link=link, weight=network.links[link].log_rate_constant)
    kinds = list(
        zip([tuple(path or ()) for path in problem.pinned_paths], problem.avoided_links, strict=True)
    )
    graphs = {}
    for path, avoided in dict.fromkeys(kinds):
        if path:
            graphs[path, avoided] = nx.Graph(whole.edge_subgraph(pairwise(path)))
        elif avoided:
            graphs[path, avoided] = nx.restricted_view(
                whole, [], [network.link_ends[link] for link in avoided]
            )
        else:
            graphs[path, avoided] = whole
    return [graphs[kind] for kind in kinds]
