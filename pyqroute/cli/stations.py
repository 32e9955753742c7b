"""The options that say at which sites of the fibre there are stations."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated

from typer import Option

from pyqroute.model.demand import Demand
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network


@dataclass(frozen=True)
class StationOptions:
    """Which sites swap, where light passes all others."""

    stations: Annotated[
        list[str] | None,
        Option(
            metavar="A,B,...",
            help="The only sites with a repeater; light passes all others. May be repeated, or empty.",
        ),
    ] = None
    bypass_loss: Annotated[
        float | None, Option(metavar="DB", help="The loss at each site that light passes. 0 by default.")
    ] = None

    def check(self, max_span: float | None, bypass: bool) -> None:
        """Refuses what cannot go together. `bypass` says that a plan will choose stations."""
        if self.bypass_loss is not None and not (bypass or self.stations):
            raise InputError(
                "--bypass-loss is for sites that light passes; add --stations, or --bypass in a plan."
            )
        if max_span is not None and (bypass or self.stations):
            flag = "--bypass" if bypass else "--stations"
            raise InputError(
                f"--max-span puts repeaters on every link, and {flag} only at some sites; use one."
            )

    def placed(self, network: Network, demands: list[Demand]) -> tuple[Network, list[Demand]]:
        """The network of the stations, and the demands as they read there. With none, both as given."""
        if not self.stations:
            return network, demands
        network = network.with_stations(
            listed_nodes(network, self.stations), self.bypass_loss or 0.0, demands=demands
        )
        return network, list(network.demands)


def listed_nodes(network: Network, texts: Iterable[str]) -> Sequence[str]:
    """The names in texts such as "A,B". A text that is itself a node's name is not split."""
    whole = {text.strip().casefold() for node in network.nodes for text in (str(node.id), node.label)}
    parts = (
        part for text in texts for part in ([text] if text.strip().casefold() in whole else text.split(","))
    )
    return [part.strip() for part in parts if part.strip()]
