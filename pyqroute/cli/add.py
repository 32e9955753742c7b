"""`pyqroute add`."""

from dataclasses import replace
from typing import Annotated

from typer import Argument, Option

from pyqroute.cli import options
from pyqroute.cli.demands import WAYS, DemandOptions, show_left_out
from pyqroute.cli.measures import MeasureOptions
from pyqroute.cli.solve import SolveOptions
from pyqroute.model.errors import InputError
from pyqroute.model.problem import Problem


def command(
    path: Annotated[str, Argument(metavar="SOLUTION", help="A solution saved as JSON.")],
    new: DemandOptions,
    worth: MeasureOptions,
    keep: Annotated[
        float,
        Option(metavar="SHARE", help="The share of its utility that each present demand is sure to keep."),
    ] = 0.99,
    seed: options.Seed = 0,
    *,
    solving: SolveOptions,
) -> None:
    """Add demands to a saved solution, whose own keep their routes and service.

    The network, hardware, protocol and objective are the saved ones, and so is the measure unless one is
    given. The options on demands apply to the new ones.
    """
    from pyqroute.io.saved.solutions import load_solution

    if new.way() is None:
        raise InputError(f"There is nothing to add; give the new demands with {WAYS}.")
    solving.check([path, *filter(None, [new.demand_file, worth.measure])])
    before = load_solution(path)
    saved = before.problem
    demands = new.load(saved.network, seed)
    if worth != MeasureOptions():
        measure = worth.load()
        demands = [replace(demand, measure=demand.measure or measure) for demand in demands]
    build = Problem.servable if new.skip_unservable else Problem
    added = build(saved.network, demands, saved.measure, protocol=saved.protocol)
    show_left_out(added)
    joined = before.with_demands(added.demands, keep)
    solving.run(joined.with_left_out([*joined.left_out, *added.left_out]), seed)
