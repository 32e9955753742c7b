"""`pyqroute plan`."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated

from typer import Option

from pyqroute.cli import options
from pyqroute.cli.inputs import ProblemOptions
from pyqroute.cli.results import check_outs, deliver
from pyqroute.cli.showing import ShowOptions
from pyqroute.cli.stations import listed_nodes
from pyqroute.cli.streams import notice, show_notes
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network
from pyqroute.model.placing import placed_demands
from pyqroute.model.plan import Site
from pyqroute.model.solution import Solution

if TYPE_CHECKING:
    from pyqroute.study.plan.brief import Brief


@dataclass(frozen=True)
class SiteOptions:
    """Where repeaters may go. All that are given count together; with none, every link or node does."""

    site_file: Annotated[
        str | None,
        Option(
            "--sites",
            metavar="FILE",
            help="A table of sites, with the column site, or source, target and km.",
        ),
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
            help="A node that may get one; without --bypass, its swap_success must be 0. May be repeated.",
        ),
    ] = None

    def load(self, network: Network) -> list[Site | str] | None:
        """The sites, with those of the file first."""
        from pyqroute.io.load.repeater_sites import load_sites

        listed = [] if self.site_file is None else load_sites(self.site_file, network)
        return [*listed, *(self.site_links or ()), *(self.site_spots or ()), *(self.site_nodes or ())] or None


@dataclass(frozen=True)
class CostOptions:
    """What repeaters cost, and what may be spent."""

    cost_file: Annotated[
        str | None,
        Option(
            "--costs", metavar="FILE", help="A table of sites with the column cost. Without it, each costs 1."
        ),
    ] = None
    budget: Annotated[
        float | None, Option(metavar="COST", help="The most that the new repeaters may cost together.")
    ] = None
    least_cost: Annotated[
        bool, Option("--least-cost", help="Find the cheapest plan that meets every min_utility.")
    ] = False


@dataclass(frozen=True)
class FailureOptions:
    """What to fail, once the repeaters are placed."""

    failures: Annotated[bool, Option("--failures", help="Cut each link in turn.")] = False
    node_failures: Annotated[bool, Option("--node-failures", help="Fail each node in turn.")] = False
    risk_file: Annotated[
        str | None,
        Option(
            "--risks",
            metavar="FILE",
            help="Groups that fail together, with the columns group, source and target.",
        ),
    ] = None


def command(
    inputs: ProblemOptions,
    repeaters: Annotated[
        int | None,
        Option(
            metavar="N",
            help="The most repeaters to place: by default 1, or 0 with failures alone, or any with --budget "
            "or --least-cost.",
        ),
    ] = None,
    bypass: Annotated[
        bool, Option("--bypass", help="Start from bare fibre, and choose which sites get a repeater.")
    ] = False,
    built: Annotated[
        list[str] | None,
        Option(
            metavar="A,B,...", help="With --bypass, the sites that have a repeater already. May be repeated."
        ),
    ] = None,
    time_limit: Annotated[
        float,
        Option(metavar="SECONDS", help="For the whole study; with less, less is proved. inf for no limit."),
    ] = 60,
    gap: options.Gap = 1e-4,
    threads: options.Threads = None,
    outs: options.Outs = None,
    chart: Annotated[
        str | None, Option(metavar="FILE", help="Draw utility against repeaters, as .png, .svg or .pdf.")
    ] = None,
    as_json: options.AsJson = False,
    *,
    places: SiteOptions,
    money: CostOptions,
    losses: FailureOptions,
    showing: ShowOptions,
) -> None:
    """Choose where repeaters go, and find what each failure would cost.

    Repeaters and routes are chosen together, and the result says how far from the best it can be. Give
    your swaps' figures, since perfect ones flatter repeaters. Ctrl-C prints and saves what was found so far.
    """
    from pyqroute.io.load.repeater_sites import load_costs
    from pyqroute.io.load.risk_groups import load_risks
    from pyqroute.study.plan import plan

    files = [*inputs.files, *filter(None, [places.site_file, money.cost_file, losses.risk_file])]
    check_outs(outs or (), files)
    if chart is not None:
        _check_chart(chart, [*files, *(outs or ())])
    brief = _brief(inputs, showing, bypass=bypass)
    ground = brief.network.ground
    check_outs(outs or (), files, ground)
    solution = plan(
        brief,
        repeaters,
        sites=places.load(ground),
        bypass=bypass,
        built=built and listed_nodes(ground, built),
        bypass_loss_db=inputs.sites.bypass_loss if bypass else None,
        costs=None if money.cost_file is None else load_costs(money.cost_file, ground),
        budget=money.budget,
        least_cost=money.least_cost,
        failures=losses.failures,
        node_failures=losses.node_failures,
        risks=None if losses.risk_file is None else load_risks(losses.risk_file, ground),
        time_limit_s=time_limit,
        gap=gap,
        seed=inputs.seed,
        threads=threads,
        progress=True,
    )
    _show_remarks(solution, brief.network.notes)
    try:
        showing.checked(solution.problem)
    except InputError as error:  # the plan decides which demands are served
        notice(f"Note: Nothing is picked. {error}")
        showing = replace(showing, pick=None)
    try:
        deliver(solution, outs or (), showing, as_json=as_json)
    finally:
        if chart is not None:
            _save_chart(solution, chart)


def _brief(inputs: ProblemOptions, showing: ShowOptions, *, bypass: bool) -> "Brief":
    """Where repeaters may make the difference, it is no error that a demand cannot be served yet."""
    from pyqroute.study.plan.brief import Brief

    parts, skip = inputs.parts(bypass=bypass), inputs.demands.skip_unservable
    if not (bypass or skip):
        return Brief.of(showing.checked(inputs.build(parts)))
    demands = tuple(placed_demands(parts.network, parts.demands))
    brief = Brief(parts.network, demands, *parts[2:])
    problem, served = brief.posed(brief.network, demands)
    if problem is not None and not problem.left_out:
        showing.checked(problem)
    skipped = frozenset(range(len(demands))).difference(() if bypass else served)
    return replace(brief, skipped=skipped) if skip else brief


def _show_remarks(solution: Solution, known_notes: Sequence[str]) -> None:
    assert solution.plan is not None
    show_notes(note for note in solution.problem.network.notes if note not in known_notes)
    wanted, placed = solution.plan.budget or 0, len(solution.plan.repeaters)
    if solution.plan.complete and placed < wanted and solution.plan.cost is None:
        notice(f"Note: Placed {placed} of {wanted} repeaters, since no further one gains more than the gap.")
    elif not (solution.plan.complete or solution.interrupted):
        notice("Note: The time ran out before the study was complete; allow more with --time-limit.")


def _check_chart(path: str, others: Sequence[str]) -> None:
    from pyqroute.io.disk.atomic import check_writable

    if not path.lower().endswith((".png", ".svg", ".pdf")):
        raise InputError(
            f"Cannot tell which format to write to --chart {path!r}; end it in .png, .svg or .pdf."
        )
    if os.path.realpath(path) in map(os.path.realpath, others):
        raise InputError(
            f"--chart {path!r} would overwrite another of the command's files; choose another name."
        )
    check_writable(path)


def _save_chart(solution: Solution, path: str) -> None:
    from matplotlib.figure import Figure

    from pyqroute.report.charts.axes import SIZE_INCHES
    from pyqroute.report.files import write_figure

    figure = Figure(figsize=SIZE_INCHES, layout="constrained")
    solution.plot_repeaters(figure.add_subplot())
    write_figure(figure, path)
    notice(f"Saved {path}")
