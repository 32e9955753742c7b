"""A solution as a page that needs no other file, and as a fragment for notebooks."""

import base64
import hashlib
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from pyqroute.model.picks import Pick, picked_demands
from pyqroute.model.solution import Solution
from pyqroute.report import numerals, style, verdict
from pyqroute.report.brief import spread_table, top_link_tables, worst_table
from pyqroute.report.charts.inline import inline_charts
from pyqroute.report.digest import MOST_LISTED, MOST_ROWS, Digest
from pyqroute.report.hardware import left_out_tables, unusual_settings, with_noise, worth_tables
from pyqroute.report.map.scene import build_scene
from pyqroute.report.map.shapes import DASHES
from pyqroute.report.map.view import View, choose_view
from pyqroute.report.node_table import node_table, node_traffic
from pyqroute.report.plan_tables import plan_tables
from pyqroute.report.queued import hop_count, hop_table
from pyqroute.report.safety import printable
from pyqroute.report.tables import Table, demand_table, link_table
from pyqroute.version import __version__

_SCRIPTS = ("figures", "query", "atlas", "labels", "zoom", "overlay", "tables", "pick")
_PAGE_ROWS = 12
_MOST_HOPS = 5_000
_THE_REST = (
    'For every row, use to_frame(), link_frame() or left_out_frame(), or save("report.html"), which sorts '
    "and filters. plot(pick=NUMBER) draws any demand's route."
)


def report_html(solution: Solution, *, pick: Pick = None, view: str | None = None) -> str:
    """The report: what was proved, the map, every row of the tables, and the charts. It loads nothing."""
    digest = Digest(solution)
    picked, chosen = picked_demands(solution.problem, pick), choose_view(digest, view=view)
    demands = worst_table(digest, None) if digest.many else demand_table(digest)
    return _render(
        "report.html",
        digest,
        chosen,
        picked=picked,
        beside=[
            with_noise(digest, demands),
            *left_out_tables(digest),
            *_hop_tables(digest, picked),
            *plan_tables(digest),
            link_table(digest),
            node_table(digest),
        ],
        below=[*([spread_table(digest)] if digest.many else []), *worth_tables(digest)],
        charts=inline_charts(digest),
        hardware=unusual_settings(solution.problem.network.ground),
        notes=[printable(note) for note in digest.network.notes],
        details=[
            (printable(name).replace("_", " "), _detail(value))
            for name, value in solution.details.items()
            if name != "failure"
        ],
        script_hash=base64.b64encode(hashlib.sha256(_script().encode()).digest()).decode(),
        version=__version__,
    )


def notebook_html(solution: Solution) -> str:
    """The summary, the map and the main tables, with styles that reach nothing else in a notebook.

    Many demands are summed up, so that the notebook's file stays small.
    """
    digest = Digest(solution)
    demands = worst_table(digest) if digest.many else demand_table(digest)
    overall = [spread_table(digest), *top_link_tables(digest)] if digest.many else []
    return _render(
        "notebook.html",
        digest,
        choose_view(digest),
        picked=[],
        beside=[
            with_noise(digest, demands),
            *left_out_tables(digest, MOST_ROWS),
            *plan_tables(digest, MOST_ROWS),
            *([node_table(digest, MOST_ROWS)] if digest.queued else []),
        ],
        below=[*overall, *worth_tables(digest)],
        the_rest=_THE_REST if digest.many or len(solution.problem.left_out) > MOST_ROWS else None,
    )


def _hop_tables(digest: Digest, picked: Sequence[int]) -> list[Table]:
    """Under the queued protocol the hops: if they are too many, those of the picked and the worst served."""
    if not digest.queued:
        return []
    if hop_count(digest) <= _MOST_HOPS:
        return [hop_table(digest)]
    shown = list(dict.fromkeys([*picked, *digest.worst_served()[:MOST_LISTED]]))
    table = hop_table(digest, shown)
    notes = [*table.notes, "hop_frame() and a saved workbook have every hop."]
    return [replace(table, title=f"Hops of {numerals.counted(len(shown), 'demand')}", notes=notes)]


def _render(template: str, digest: Digest, view: View, **more: Any) -> str:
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
            failed=bool(solution.failure),
            cautions=verdict.cautions(solution),
            digest=digest,
            view=view,
            scene=build_scene(digest, view, standalone=False),
            sites=sorted(digest.sites, key=lambda site: _alphabetical(digest.names[site])),
            tips=_tips(digest, view),
            css=_source("report.css"),
            script=_script(),
            **more,
        )
    )


def _tips(digest: Digest, view: View) -> dict[str, Sequence[str]]:
    """What hovering over a shape says, for each layer of the map."""
    names = digest.names
    routes = [
        f"Demand {route.number}: {' → '.join(digest.stop_names(route))}. "
        f"{numerals.from_log(route.log_rate)} pairs/s at fidelity {numerals.fidelity_text(route.fidelity)}."
        for route in (() if view.by_load else digest.routes)
    ]
    links = [
        f"{' – '.join(names[end] for end in fibre.ends)}: {numerals.kilometres(fibre.length_km)} km, "
        + (f"{len(fibre.links)} spans, " if len(fibre.links) > 1 else "")
        + f"{numerals.counted(len(fibre.users), 'demand')}, load {numerals.load(fibre.load)}, "
        f"upgrade value {fibre.upgrade_value:.3g}."
        for fibre in digest.fibres
    ]
    traffic = node_traffic(digest)
    nodes = [f"{name}: {traffic.sentence(node)}" for node, name in enumerate(names)]
    for node in digest.sites if digest.queued else ():
        nodes[node] += f" Memories: {numerals.unbounded(digest.memories[node], whole=True)}."
    gaps = [f"Left out: {names[source]} – {names[target]}." for source, target in digest.left_out_ends]
    return {"routes": routes, "links": links, "nodes": nodes, "left-out": gaps}


def _alphabetical(name: str) -> list[tuple[str, int]]:
    """Čakovec comes under C, and node 9 before node 10."""
    parts = re.findall(r"(\D*)(\d{0,18})", unicodedata.normalize("NFD", name).casefold())
    return [(text.encode("ascii", "ignore").decode() or text, int(digits or 0)) for text, digits in parts]


def _filter_examples(table: Table) -> str:
    headings = {column.heading for column in table.columns}
    examples = {
        "from": "a node",
        "via": "via NODE",
        "link": "a node or a link",
        "node": "a name",
        "#": "a number",
    }
    examples |= {"fidelity": "fidelity<90%", "upgrade value": "upgrade value>2", "ending": "ending>5"}
    return ", ".join(
        text for heading, text in examples.items() if heading in headings or (heading == "via" and table.via)
    )


def _detail(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return printable(value)
    return f"{value:,}" if isinstance(value, int) else f"{value:.6g}"


def _script() -> str:
    """One block, so that the names in it clash with nothing when a notebook holds it many times."""
    return "{\n" + "".join(_source(f"{name}.js") for name in _SCRIPTS) + "}"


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
    environment.globals.update(
        colour=style.demand_colour,
        ink_on=style.ink_on,
        dashes=DASHES,
        filter_examples=_filter_examples,
        page_rows=_PAGE_ROWS,
    )
    return environment
