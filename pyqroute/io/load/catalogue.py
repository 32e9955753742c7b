"""What `pyqroute networks` lists."""

from typing import NamedTuple

from pyqroute.io.load.builtin import BUILTIN_NETWORKS, CREDITS, topohub_files
from pyqroute.io.load.networks import load_network

__all__ = ["CREDITS", "Entry", "builtin_entries", "topohub_names"]


class Entry(NamedTuple):
    """A built-in network in figures."""

    name: str
    nodes: int
    links: int
    total_km: float
    demands: int
    description: str


def builtin_entries() -> list[Entry]:
    """The built-in networks, from the smallest."""
    entries = []
    for name, description in BUILTIN_NETWORKS.items():
        network = load_network(name)
        size = len(network.nodes), len(network.links), network.total_km, len(network.demands)
        entries.append(Entry(name, *size, description))
    return entries


def topohub_names() -> list[str]:
    """Every name that begins with "topohub:". No network is read."""
    return list(topohub_files())
