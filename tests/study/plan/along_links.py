"""Repeaters on links under any protocol, objective and terms, against every choice of them."""

import math
import random
from dataclasses import replace
from itertools import pairwise

import pytest

import pyqroute as qr
from pyqroute.study.plan.brief import Brief
from pyqroute.study.plan.placement import Placement
from tests.study.plan.bare_fibre import (
    NO_PLAN,
    TOLERANCE,
    assert_failure,
    best_of,
    unproved_solves,
    with_terms,
)
from tests.study.plan.exhaustive import layouts, random_case, random_sites


def spelled_out(case, cut=()):
    """The case's network with a node for each repeater, and its demands as they read there."""
    names = "swap_success", "swap_fidelity", "coherence_time_s"
    stops, links = {}, []
    for (a, b), spans in case.fibres.items():
        stops[a, b] = [a, *(1000 + 100 * a + 10 * b + n for n in range(1, len(spans))), b]
        stops[b, a] = stops[a, b][::-1]
        steps = zip(pairwise(stops[a, b]), spans, strict=True)
        links += [qr.Link.of_fibre(*step, km, case.hardware) for step, km in steps if (a, b) not in cut]
    ids = dict.fromkeys(stop for row in stops.values() for stop in row)
    nodes = [qr.Node(n, repeater=n >= 1000, **{k: getattr(case.at(n), k) for k in names}) for n in ids]
    gone, demands = [set(pair) for pair in cut], []
    for demand in case.demands:
        steps = list(pairwise(demand.route or ()))
        route = demand.route and [demand.source, *(stop for step in steps for stop in stops[step][1:])]
        kept = [each for each in demand.avoid if not isinstance(each, tuple) or set(each) not in gone]
        avoid = [tuple(stops[each][-2:]) if isinstance(each, tuple) else each for each in kept]
        broken = any(set(step) in gone for step in steps)
        demands.append(None if broken else replace(demand, route=route, avoid=avoid))
    return qr.Network(nodes, links, repeater_hardware=case.hardware), demands


def check_along_links(seed, protocol, objective):
    """Places repeaters with and without the heuristics, and then cuts each link."""
    draw, case = random.Random(seed), random_case(seed, noisy=seed % 3 > 0)
    if protocol == "queued":
        case = replace(
            case, hardware=replace(case.hardware, coherence_time_s=draw.choice([30, 3000, math.inf]))
        )
    kms = {ends: sum(spans) for ends, spans in case.fibres.items()}
    case = replace(case, demands=with_terms(case.demands, kms, draw))
    sites, count = random_sites(case, seed) if seed % 2 else list(case.fibres), draw.choice([1, 2, 2, 3])
    skipped = frozenset(draw.sample(range(2), draw.randrange(2)))

    def score(layout):
        served, value = best_of(*spelled_out(layout), protocol, objective)
        missed = any(
            demand.min_utility and index not in (*served, *skipped)
            for index, demand in enumerate(case.demands)
        )
        return NO_PLAN if missed or value == -math.inf else (len(served), value)

    def planned(**settings):
        network, demands = spelled_out(case)
        brief = Brief(network, tuple(demands), "skf", protocol, objective, skipped)
        with unproved_solves() as unproved:
            return qr.plan(brief, count, sites=sites, gap=1e-6, time_limit_s=None, **settings), unproved

    served, best = max(map(score, layouts(case, sites, count)))
    if not served:
        with pytest.raises(qr.InputError, match="No plan within the limits"):
            planned()
        return None
    with pytest.MonkeyPatch.context() as patch:
        for stage in ("_grow", "_exchange", "_shake"):
            patch.setattr(Placement, stage, lambda *_, **__: None)
        alone = planned()
    solution, unproved = planned(failures=True)
    for found, excuses in (alone, (solution, unproved)):
        assert (len(found.routes), found.objective_value) == (served, pytest.approx(best, abs=TOLERANCE))
        assert found.plan.upper_bound >= best - TOLERANCE
        assert (found.plan.proved and found.status == "optimal") or excuses
    built, left_out = case, {entry.number - 1 for entry in solution.problem.left_out}
    for step in solution.plan.repeaters:
        built = built.with_repeater(step.source, step.target, step.km)
        assert step.log_utility == pytest.approx(score(built)[1], abs=TOLERANCE)
        assert step.proved or unproved
    for cut in solution.plan.failures:
        after, demands = spelled_out(built, [tuple(sorted((cut.source, cut.target)))])
        assert_failure(
            solution, cut, after, [each for n, each in enumerate(demands) if n not in left_out], unproved
        )
    return solution
