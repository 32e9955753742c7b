"""The options that give demands and their terms."""

from dataclasses import dataclass, field
from typing import Annotated

from typer import Option

from pyqroute.cli import options
from pyqroute.cli.streams import notice, show_notes
from pyqroute.model.all_pairs import all_pairs
from pyqroute.model.demand import Demand
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network
from pyqroute.model.placing import placed_demands
from pyqroute.model.problem import Problem
from pyqroute.model.random_demands import random_demands
from pyqroute.study.terms import Terms, avoiding

WAYS = "--demand A B, --demands FILE, --random-demands K or --all-pairs"
_LEFT_OUT_SHOWN = 3


@dataclass(frozen=True)
class TermOptions:
    """Terms for every demand. A demand's own number wins, and what it avoids is added to."""

    min_fidelity: Annotated[
        float | None, Option(metavar="F", help="The least fidelity of each demand that states none.")
    ] = None
    min_utility: Annotated[
        float | None,
        Option(metavar="U", help="The least utility, likewise: secret bits a second, for a key."),
    ] = None
    max_rate: Annotated[
        float | None, Option(metavar="HZ", help="The most pairs a second to deliver, likewise.")
    ] = None
    avoided_nodes: Annotated[
        list[str] | None,
        Option("--avoid", metavar="NODE", help="A node that no route may pass through. May be repeated."),
    ] = None
    avoided_links: Annotated[
        list[str] | None,
        Option(
            "--avoid-link",
            metavar="A B",
            parser=lambda pair: pair,
            help="A link that no route may use. May be repeated.",
        ),
    ] = None

    def given_to(self, network: Network, demands: list[Demand]) -> list[Demand]:
        """The demands with these terms."""
        demands = list(Terms(self.min_fidelity, self.min_utility, self.max_rate).checked().given_to(demands))
        if not (self.avoided_nodes or self.avoided_links):
            return demands
        placed = placed_demands(network, demands)
        try:
            return avoiding(network, placed, self.avoided_nodes or (), self.avoided_links or ())
        except InputError as error:
            raise InputError(f"--avoid: {error}") from None


@dataclass(frozen=True)
class DemandOptions:
    """The demands, given in one of four ways."""

    demand_file: Annotated[
        str | None, Option("--demands", metavar="FILE", help="A table, matrix or workbook of demands.")
    ] = None
    pairs: Annotated[
        list[str] | None,
        Option(
            "--demand",
            metavar="A B",
            parser=lambda pair: pair,
            help="Two nodes, by id or by name. May be repeated.",
        ),
    ] = None
    random_count: Annotated[
        int | None, Option("--random-demands", metavar="K", help="Draw K different pairs of nodes.")
    ] = None
    every_pair: Annotated[
        bool, Option("--all-pairs", help="A demand for every pair of nodes, repeaters aside.")
    ] = False
    skip_unservable: options.SkipUnservable = False
    terms: TermOptions = field(default_factory=TermOptions)

    def way(self) -> str | None:
        """The one flag that gives the demands, if any does."""
        ways = {
            "--demands": self.demand_file is not None,
            "--demand": bool(self.pairs),
            "--random-demands": self.random_count is not None,
            "--all-pairs": self.every_pair,
        }
        given = [flag for flag, used in ways.items() if used]
        if len(given) > 1:
            raise InputError(f"{' and '.join(given)} each give the demands; use only one of them.")
        return next(iter(given), None)

    def load(self, network: Network, seed: int) -> list[Demand]:
        """The demands with their terms; the network's own, if none are given."""
        return self.terms.given_to(network, self._read(network, seed))

    def _read(self, network: Network, seed: int) -> list[Demand]:
        if self.demand_file is not None:
            from pyqroute.io.load.demands import load_demands

            demands = load_demands(self.demand_file, network)
            show_notes(demands.notes)
            return list(demands)
        if self.pairs:
            return [Demand(pair[0], pair[1]) for pair in self.pairs]
        if self.every_pair:
            return all_pairs(network)
        if self.random_count is not None:
            return random_demands(network, self.random_count, seed)
        if not network.demands:
            raise InputError(f"The network {network.name!r} comes with no demands; give them with {WAYS}.")
        notice(f"Note: Using the demands that come with {network.name}: {len(network.demands):,}.")
        return list(network.demands)


def show_left_out(problem: Problem) -> None:
    """Says at once what will not be solved. A solution lists them all, but a bound or a comparison cannot."""
    count, given = len(problem.left_out), len(problem.left_out) + len(problem.demands)
    if count:
        notice(f"Note: Left out {count:,} of the {given:,} demands, which no route can serve:")
    for entry in problem.left_out[:_LEFT_OUT_SHOWN]:
        notice(f"  {entry}")
    if count > _LEFT_OUT_SHOWN:
        notice(f"  ... and {count - _LEFT_OUT_SHOWN:,} more. Without --skip-unservable, the error names all.")
