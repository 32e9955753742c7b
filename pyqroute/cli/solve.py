"""`pyqroute solve`."""

import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from typing import Annotated

from typer import Option

from pyqroute.cli import options
from pyqroute.cli.inputs import ProblemOptions
from pyqroute.cli.results import check_outs, deliver
from pyqroute.cli.showing import ShowOptions
from pyqroute.cli.start import saved_routes
from pyqroute.cli.streams import notice
from pyqroute.model.own_methods import load_method, names_own_method
from pyqroute.model.problem import Problem
from pyqroute.solve import solve
from pyqroute.study.own_methods import guarded


@dataclass(frozen=True)
class SolveOptions:
    """How to solve a problem, and where its solution goes."""

    method: options.Method = None
    engine: options.Engine = "embedded"
    time_limit: options.TimeLimit = 60
    gap: options.Gap = 1e-4
    certify: Annotated[
        bool, Option("--certify", help="Save a proof of the bound in the .json, for `pyqroute check`.")
    ] = False
    samples: options.Samples = 100
    estimator: options.Estimator = "envelope"
    julia_solver: options.JuliaSolver = "pajarito"
    threads: options.Threads = None
    start: Annotated[
        str | None, Option(metavar="SOLUTION", help="Begin the search from the routes of a saved solution.")
    ] = None
    outs: options.Outs = None
    as_json: options.AsJson = False
    showing: ShowOptions = field(default_factory=ShowOptions)

    def check(self, inputs: Sequence[str]) -> None:
        """Refuses, before anything is read, an output that cannot be written or that is among `inputs`."""
        check_outs(self.outs or (), inputs)

    def run(self, problem: Problem, seed: int) -> None:
        """Solves, saves and prints."""
        outs = self.outs or ()
        check_outs(outs, (), self.showing.checked(problem).network)
        if self.certify and not (self.as_json or any(out.lower().endswith(".json") for out in outs)):
            notice("Note: Only a saved .json holds the certificate; add --out FILE.json to keep it.")
        with redirect_stdout(sys.stderr):  # what an own method prints is no part of the result
            solution = solve(
                problem,
                guarded(load_method(self.method or "")) if names_own_method(self.method) else self.method,
                engine=self.engine,
                time_limit_s=self.time_limit,
                gap=self.gap,
                seed=seed,
                samples=self.samples,
                estimator=self.estimator,
                start=None if self.start is None else saved_routes(self.start, problem),
                progress=True,
                julia_solver=self.julia_solver,
                threads=self.threads,
                certify=self.certify,
            )
        deliver(solution, outs, self.showing, as_json=self.as_json)


def command(inputs: ProblemOptions, solving: SolveOptions) -> None:
    """Find the best routes, rates and fidelities.

    With no demands given, the network's own are used. Ctrl-C prints and saves the best answer so far.
    """
    solving.check(inputs.files)
    solving.run(inputs.load(), inputs.seed)
