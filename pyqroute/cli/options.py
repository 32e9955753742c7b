"""Options that several commands take. The library checks their values, so both give one message."""

from typing import Annotated

from typer import Option

from pyqroute.model.settings import ENGINES, ESTIMATORS, JULIA_SOLVERS, METHODS

Method = Annotated[
    str | None,
    Option(
        "--method",
        metavar="NAME",
        help=f"{', '.join(METHODS)}, or your own as module:function. The default is search, or micp on "
        "Julia.",
    ),
]
Engine = Annotated[str, Option("--engine", metavar="NAME", help=f"{' or '.join(ENGINES)}.")]
TimeLimit = Annotated[
    float,
    Option("--time-limit", metavar="SECONDS", help="When to settle for the best so far; inf for never."),
]
Gap = Annotated[
    float, Option("--gap", metavar="NATS", help="How close the bound must come for the status optimal.")
]
Samples = Annotated[
    int, Option("--samples", metavar="N", help="How many routings rounding and min-congestion draw.")
]
Estimator = Annotated[
    str, Option("--estimator", metavar="NAME", help=f"For micp: {' or '.join(ESTIMATORS)}.")
]
JuliaSolver = Annotated[
    str, Option("--julia-solver", metavar="NAME", help=f"For the Julia engine: {' or '.join(JULIA_SOLVERS)}.")
]
Threads = Annotated[
    int | None,
    Option("--threads", metavar="N", help="The most threads to keep busy; by default all usable cores."),
]
Outs = Annotated[
    list[str] | None,
    Option(
        "--out",
        metavar="FILE",
        help="Save as .json, .csv, .xlsx, .geojson, .html, .png, .svg or .pdf. May be repeated.",
    ),
]
TableOuts = Annotated[
    list[str] | None, Option("--out", metavar="FILE", help="Save as .csv or .json. May be repeated.")
]
Seed = Annotated[int, Option("--seed", metavar="N", help="Seeds the random demands and the method.")]
SkipUnservable = Annotated[
    bool, Option("--skip-unservable", help="Leave out the demands that no route can serve, and list them.")
]
AsJson = Annotated[bool, Option("--json", help="Print JSON and nothing else.")]
