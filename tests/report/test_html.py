import html
import math
import re
from collections import Counter
from dataclasses import replace

from hypothesis import given, settings

import pyqroute as qr
from pyqroute.report.html import report_html
from tests.report.samples import kite, kite_solution, planned_solution, routed, solutions


def words(page):
    shown = re.sub(r"<(style|script)>.*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL)
    return " ".join(html.unescape(shown).split())


def test_the_report_has_the_proof_the_gain_the_plan_and_the_charts():
    solution = planned_solution(complete=False)
    trace = (qr.Progress(0.1, -9, math.inf), qr.Progress(1, solution.log_utility, solution.upper_bound))
    page = report_html(replace(solution, trace=trace, shortest_path_log_utility=solution.log_utility - 0.7))
    for expected in (
        "Proved: no routing with these repeaters is better by more than 0.0001 nats.",
        "gains 0.7 nats, which raises the typical demand's utility by 22%",
        "1 bank Ash Dale 2.5",
        "0.9 negativity",
        "upgrade value",
        "Ash - Cedar 2 1.2500 -3.150196 heuristic",
        "Cedar - Dale #1 0.0000 -1.500000 proved",
        "ended the planning study early",
    ):
        assert expected in words(page)
    assert len(re.findall('<svg[^>]* role="img"', page)) == 4
    assert max(Counter(re.findall(r' id="([^"]*)"', page)).values()) == 1
    assert set(re.findall(r'(?:href="|url\()#([^")]*)', page)) <= set(re.findall(r' id="([^"]*)"', page))
    assert not re.search(r"https?:|src=|@import", page)


def test_an_unproved_solution_is_not_called_optimal():
    page = report_html(kite_solution(status=qr.Status.TIME_LIMIT, interrupted=True, upper_bound=-1.0))
    assert "time-limit Stopped by Ctrl-C. Not proved optimal." in words(page)


def test_notes_and_details_stay_text():
    network = replace(kite(), notes=["<u>lengths</u> guessed"])
    page = report_html(
        routed(qr.Problem(network, [("Ash", "Dale")]), details={"<u>": "<u>", "tree_nodes": 1200})
    )
    assert "<u>" not in page
    assert "<u>lengths</u> guessed" in words(page)
    assert "tree nodes: 1,200" in words(page)


def test_a_notebook_gets_a_fragment_whose_styles_stay_inside_it():
    fragment = kite_solution()._repr_html_()
    assert fragment.startswith('<div class="pyqroute in-notebook tex2jax_ignore mathjax_ignore">')
    css = re.sub(r"/\*.*?\*/|\([^()]*\)", "", re.search("<style>(.*)</style>", fragment, re.DOTALL)[1])
    selectors = [part.strip() for rule in re.findall(r"([^{}]+)\{", css) for part in rule.split(",")]
    assert len(selectors) > 20
    assert all(selector.startswith((".pyqroute", "@")) for selector in selectors)


@settings(max_examples=15)
@given(solutions())
def test_every_demand_has_a_row_and_a_route(solution):
    fragment = solution._repr_html_()
    routes = re.search(r'<g class="routes".*?(?=<g class=)', fragment, re.DOTALL)[0]
    numbers = [str(demand) for demand in range(len(solution.routes))]
    assert re.findall(r'data-demand="(\d+)"', routes) == numbers
    assert re.findall(r'<tbody tabindex="0" data-demand="(\d+)"', fragment) == numbers
