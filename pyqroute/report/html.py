"""A solution as a page that needs no other file, and as a fragment for notebooks."""

import base64
import hashlib
import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pyqroute.model.solution import Solution
from pyqroute.report import charts, numerals, style, verdict
from pyqroute.report.digest import Digest
from pyqroute.report.files import figure_bytes
from pyqroute.report.map.scene import build_scene
from pyqroute.report.plan_tables import plan_tables, plan_warning
from pyqroute.report.safety import printable
from pyqroute.report.tables import demand_table, link_table
from pyqroute.version import __version__

_MOST_NOTEBOOK_ROWS = 10


def report_html(solution: Solution) -> str:
    """The report: what was proved, the map, the tables and the charts. It loads nothing."""
    digest = Digest(solution)
    drawn = [charts.plot_tradeoff, *([charts.plot_progress] if len(solution.trace) > 1 else [])]
    return _render(
        "report.html",
        digest,
        links=link_table(digest),
        plans=plan_tables(digest),
        charts=[_chart_svg(plot, solution) for plot in drawn],
        notes=[printable(note) for note in digest.network.notes],
        details=[
            (printable(name).replace("_", " "), _detail(value)) for name, value in solution.details.items()
        ],
        script_hash=base64.b64encode(hashlib.sha256(_script().encode()).digest()).decode(),
        version=__version__,
    )


def notebook_html(solution: Solution) -> str:
    """The summary, the map and the main tables, with styles that reach nothing else in a notebook."""
    digest = Digest(solution)
    return _render("notebook.html", digest, plans=plan_tables(digest, _MOST_NOTEBOOK_ROWS))


def _render(template: str, digest: Digest, **more: Any) -> str:
    solution = digest.solution
    return (
        _environment()
        .get_template(template)
        .render(
            title=printable(digest.network.name),
            scope=verdict.scope(solution),
            status=solution.status.value,
            proof=verdict.proof(solution),
            facts=verdict.facts(solution)[:-1],
            warning=plan_warning(solution.plan),
            digest=digest,
            scene=build_scene(digest, standalone=False),
            demands=demand_table(digest),
            tips=_tips(digest),
            css=_source("report.css"),
            script=_script(),
            **more,
        )
    )


def _tips(digest: Digest) -> dict[str, Sequence[str]]:
    """What hovering over a shape says, for each layer of the map."""
    names = digest.names
    routes = [
        f"Demand {route.number}: {' → '.join(names[stop] for stop in route.stops)}. "
        f"{numerals.from_log(route.log_rate)} pairs/s at fidelity {numerals.fidelity_text(route.fidelity)}."
        for route in digest.routes
    ]
    links = [
        f"{' – '.join(names[end] for end in fibre.ends)}: {numerals.kilometres(fibre.length_km)} km, "
        + (f"{len(fibre.links)} spans, " if len(fibre.links) > 1 else "")
        + f"{numerals.counted(len(fibre.users), 'demand')}, load {fibre.load:.3g}, "
        f"upgrade value {fibre.upgrade_value:.3g}."
        for fibre in digest.fibres
    ]
    return {"routes": routes, "links": links, "nodes": names}


def _chart_svg(plot: Callable[[Solution, Axes], Axes], solution: Solution) -> str:
    """A chart as inline SVG, less the prologue and the style rule that would reach the whole page."""
    figure = Figure(figsize=charts.SIZE_INCHES, layout="constrained")
    title = plot(solution, figure.add_subplot()).get_title("left")
    svg = figure_bytes(figure, "svg").decode()
    svg = re.sub(r'<style.*?</style>| xmlns(:\w+)?="[^"]*"', "", svg[svg.index("<svg") :], flags=re.DOTALL)
    # A demand's marks can be picked. The other ids must differ from those of the next chart.
    svg = re.sub(r'id="(point|curve|number)-(\d+)"', r'data-demand="\2"', svg)
    svg = re.sub(r'(id="|href="#|url\(#)', rf"\1{plot.__name__}-", svg)
    return svg.replace("<svg", f'<svg role="img" aria-label="{title}"', 1)


def _detail(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return printable(value)
    return f"{value:,}" if isinstance(value, int) else f"{value:.6g}"


def _script() -> str:
    return _source("pick.js") + _source("zoom.js")


def _source(name: str) -> str:
    return _loader().get_source(_environment(), name)[0]


@cache
def _loader() -> PackageLoader:
    return PackageLoader("pyqroute.report")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=_loader(), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["short"] = lambda number: f"{round(number, 2):g}"
    environment.filters["points"] = lambda points: " ".join(f"{p.real:.1f},{p.imag:.1f}" for p in points)
    environment.globals.update(colour=style.demand_colour, ink_on=style.ink_on)
    return environment
