"""`pyqroute plan`."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option

from pyqroute.cli import options
from pyqroute.cli.inputs import ProblemOptions
from pyqroute.cli.results import check_outs, deliver
from pyqroute.cli.showing import ShowOptions
from pyqroute.cli.streams import notice
from pyqroute.model.network import Network
from pyqroute.model.plan import Site


@dataclass(frozen=True)
class SiteOptions:
    """Where repeaters may go. All that are given count together; with none, every link does."""

    site_file: Annotated[
        str | None,
        Option("--sites", metavar="FILE", help="A table of sites, with the columns source, target and km."),
    ] = None
    site_links: Annotated[
        list[str] | None,
        Option(
            "--site-link",
            metavar="A B",
            parser=lambda words: words,
            help="A link that may get repeaters, evenly spaced. May be repeated.",
        ),
    ] = None
    site_spots: Annotated[
        list[str] | None,
        Option(
            "--site-at",
            metavar="A B KM",
            parser=lambda words: words,
            help="A spot on a link, KM from A, that may get one. May be repeated.",
        ),
    ] = None
    site_nodes: Annotated[
        list[str] | None,
        Option(
            "--site-node",
            metavar="NODE",
            help="A node with a swap_success of 0 that may get one. May be repeated.",
        ),
    ] = None

    def load(self, network: Network) -> list[Site | str] | None:
        """The sites, with those of the file first."""
        from pyqroute.io.load.repeater_sites import load_sites

        listed = [] if self.site_file is None else load_sites(self.site_file, network)
        return [*listed, *(self.site_links or ()), *(self.site_spots or ()), *(self.site_nodes or ())] or None


def command(
    inputs: ProblemOptions,
    repeaters: Annotated[
        int | None,
        Option(metavar="N", help="The most repeaters to place: by default 1, or 0 with --failures alone."),
    ] = None,
    failures: Annotated[
        bool, Option("--failures", help="Cut each link in turn, once the repeaters are placed.")
    ] = False,
    time_limit: Annotated[
        float,
        Option(metavar="SECONDS", help="For the whole study; with less, less is proved. inf for no limit."),
    ] = 60,
    gap: options.Gap = 1e-4,
    threads: options.Threads = None,
    outs: options.Outs = None,
    as_json: options.AsJson = False,
    *,
    places: SiteOptions,
    showing: ShowOptions,
) -> None:
    """Place repeaters, and find what each cut would cost.

    Repeaters and routes are chosen together, and the result says how far from the best it can be. Give
    your swaps' figures, since perfect ones flatter repeaters. Ctrl-C prints and saves what was found so far.
    """
    from pyqroute.study.plan import plan

    check_outs(outs or (), [*inputs.files, *filter(None, [places.site_file])])
    problem = showing.checked(inputs.load())
    solution = plan(
        problem,
        repeaters,
        sites=places.load(problem.network),
        failures=failures,
        time_limit_s=time_limit,
        gap=gap,
        seed=inputs.seed,
        threads=threads,
        progress=True,
    )
    assert solution.plan is not None
    wanted, placed = solution.plan.budget or 0, len(solution.plan.repeaters)
    if solution.plan.complete and placed < wanted:
        notice(f"Note: Placed {placed} of {wanted} repeaters, since no further one gains more than the gap.")
    elif not (solution.plan.complete or solution.interrupted):
        notice("Note: The time ran out before the study was complete; allow more with --time-limit.")
    deliver(solution, outs or (), showing, as_json=as_json)
