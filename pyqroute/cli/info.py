"""`pyqroute info`."""

import json
from typing import Annotated, Any

from typer import Option

from pyqroute.cli import options
from pyqroute.cli.groups import GroupedCommand
from pyqroute.cli.inputs import NetworkOptions
from pyqroute.cli.streams import emit, emit_json
from pyqroute.model.network import Network
from pyqroute.report.safety import printable


class Command(GroupedCommand):
    """Reads `--nodes` with no file after it as `--list-nodes`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        valued = {name for p in self.params if not getattr(p, "is_flag", True) for name in p.opts}
        steps = list(zip(["", *args], args, strict=False))
        # In `info --nodes ARNES`, what follows is the network.
        has_network = any(not word.startswith("-") and before not in valued for before, word in steps)
        words = [
            "--list-nodes" if word == "--nodes" and (after.startswith("-") or not has_network) else word
            for word, after in zip(args, [*args[1:], "-"], strict=False)
        ]
        return super().parse_args(ctx, words)


def command(
    source: NetworkOptions,
    list_nodes: Annotated[
        bool, Option("--list-nodes", help="List each node's id and name too. So does --nodes with no file.")
    ] = False,
    as_json: options.AsJson = False,
) -> None:
    """Show how a network was read.

    Look at the shortest and the longest link: an error of 50 km is a factor of ten in rate.
    """
    network = source.load()
    facts = _facts(network)
    if as_json:
        if list_nodes:
            facts["node_list"] = [{"id": node.id, "name": node.name} for node in network.nodes]
        emit_json(json.dumps(facts, indent=2))
        return
    emit(_summary(network, facts))
    if list_nodes:
        ids = [printable(str(node.id)) for node in network.nodes]
        width = max(map(len, ["Id", *ids]))
        rows = [
            ("Id", "Name"),
            *zip(ids, (printable(node.name or "") for node in network.nodes), strict=True),
        ]
        emit("\n" + "\n".join(f"{identity:<{width}}  {name}".rstrip() for identity, name in rows))


def _facts(network: Network) -> dict[str, Any]:
    lengths = [link.length_km for link in network.links]
    return {
        "name": network.name,
        "nodes": len(network.nodes),
        "links": len(network.links),
        "total_km": network.total_km,
        "shortest_km": min(lengths, default=None),
        "longest_km": max(lengths, default=None),
        "components": len(set(network.components)),
        "repeaters": sum(node.repeater for node in network.nodes),
        **({"demands": len(network.demands)} if network.demands else {}),
        "notes": list(network.notes),
    }


def _summary(network: Network, facts: dict[str, Any]) -> str:
    rows = {
        "Network": network.name,
        "Nodes": f"{facts['nodes']:,}",
        **({"Repeaters among them": f"{facts['repeaters']:,}"} if facts["repeaters"] else {}),
        "Links": f"{facts['links']:,}",
        "Total length": f"{network.total_km:,.1f} km",
    }
    if network.links:
        for title, pick in (("Shortest link", min), ("Longest link", max)):
            link = pick(network.links, key=lambda link: link.length_km)
            ends = " – ".join(network.node(end).label for end in (link.source, link.target))
            rows[title] = f"{link.length_km:,.1f} km, {ends}"
    rows["Connected"] = "yes" if facts["components"] == 1 else f"no, {facts['components']:,} parts"
    rows["Demands"] = f"{len(network.demands):,}" if network.demands else "none"
    width = max(map(len, rows))
    return "\n".join(f"{title:<{width}}  {printable(value)}" for title, value in rows.items())
