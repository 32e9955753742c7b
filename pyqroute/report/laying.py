"""A network of stations as a reader sees it: on the real sites and fibres."""

from dataclasses import replace

from pyqroute.model.network import Network, Path
from pyqroute.model.stations import sites_along


class Laying:
    """A network laid along its fibres. One with no stations stays as it is.

    Attributes:
        network: The nodes at the positions that they had, followed by the sites that light only passes, and
            the real fibres. Just the stations are repeaters.
        carried: For each of those fibres, the positions of the given network's links that run over it.
    """

    def __init__(self, network: Network) -> None:
        self._given = self.network = network
        self.carried = [[link] for link in range(len(network.links))]
        if (fibre := network.fibre) is None:
            return
        stations = set(fibre.stations)
        passed = [replace(node, swap_success=0.0) for node in fibre.network.nodes if not network.has(node.id)]
        nodes = [replace(node, repeater=node.id in stations) for node in (*network.nodes, *passed)]
        self.network = replace(network, nodes=nodes, links=fibre.network.links, fibre=None)
        self.carried = [[] for _ in fibre.network.links]
        for position, link in enumerate(network.links):
            for each in fibre.fibres_of(link):
                self.carried[each].append(position)

    def sites(self, path: Path) -> Path:
        """Every site that a path of the given network goes by. It may go out to a station and come back."""
        if self.network is self._given:
            return path
        route = [self._given.nodes[node].id for node in path]
        return [self.network.position(site) for site in sites_along(self._given, route)]
