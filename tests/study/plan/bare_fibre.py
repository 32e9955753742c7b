"""Small plans from bare fibre, and their best by trying every choice of sites and every routing.

The networks of stations are built here from all simple paths, with no code of the planner's.
"""

import math
import random
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations, count, pairwise

import networkx as nx
import pytest

import pyqroute as qr
from pyqroute.study.plan.brief import Brief
from pyqroute.study.plan.placement import Placement
from tests.enumeration import Enumeration, options

NO_PLAN = (0, -math.inf)
TOLERANCE = 2e-5


@contextmanager
def unproved_solves():
    """Lists the searches that end by themselves with no proof. A study that met one may stay unproved too."""
    found = []

    def solve(problem, method, **settings):
        solution = qr.solve(problem, method, **settings)
        found.extend([solution] * (method == "search" and solution.status == "feasible"))
        return solution

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pyqroute.study.plan.effort.solve", solve)
        yield found


def best_of(network, demands, protocol, objective):
    """The positions of the demands that can be served, and their best value. None is one that cannot."""
    linked = {end for link in network.links for end in (link.source, link.target)}
    served = [
        index
        for index, demand in enumerate(demands)
        if demand and {demand.source, demand.target} <= linked and options(network, demand, "skf", protocol)
    ]
    if not served:
        return served, -math.inf
    problem = qr.Problem(
        network, [demands[index] for index in served], protocol=protocol, objective=objective
    )
    return served, Enumeration(problem).outcome().value


@dataclass
class Bare:
    """A planning question. `asked` holds the keywords of `plan`."""

    network: qr.Network
    demands: list
    protocol: str = "simultaneous"
    objective: str = "log"
    asked: dict = field(default_factory=dict)
    skipped: frozenset = frozenset()

    def plan(self, **settings):
        """From a brief, as the command line does, since perhaps no demand can be served yet."""
        brief = Brief(self.network, tuple(self.demands), "skf", self.protocol, self.objective, self.skipped)
        return qr.plan(brief, bypass=True, **{"gap": 1e-6, "time_limit_s": None, **self.asked, **settings})

    def attempt(self, **settings):
        try:
            return self.plan(**settings), None
        except qr.InputError as error:
            return None, error

    def stations(self, chosen, cut=()):
        """The network with repeaters here and at the built sites, and the demands as they read there."""
        repeaters, passing_db = {*chosen, *self.asked.get("built", ())}, self.asked.get("bypass_loss_db", 0)
        graph = nx.Graph()
        graph.add_nodes_from(self.network.ids)
        for link in self.network.links:
            if {link.source, link.target} not in [set(pair) for pair in cut]:
                loss_db = 0.2 * link.length_km if link.loss_db is None else link.loss_db
                graph.add_edge(link.source, link.target, km=link.length_km, db=loss_db)

        def loss_of(path):
            return nx.path_weight(graph, path, "db") + passing_db * (len(path) - 2)

        ends = {end for demand in self.demands for end in (demand.source, demand.target)}
        links, courses, hardware = [], {}, self.network.links[0].hardware
        for a, b in combinations(sorted(repeaters | ends), 2):
            if paths := [
                path for path in nx.all_simple_paths(graph, a, b) if repeaters.isdisjoint(path[1:-1])
            ]:
                courses[a, b] = path = min(paths, key=loss_of)
                courses[b, a] = path[::-1]
                km = nx.path_weight(graph, path, "km")
                links.append(qr.Link.of_fibre(a, b, km, hardware, loss_db=loss_of(path)))
        new = self.network.repeater_hardware
        equipped = {"swap_success": new.swap_success, "swap_fidelity": new.swap_fidelity}
        nodes = [
            replace(
                node,
                **({} if node.swap_success else equipped) if node.id in repeaters else {"swap_success": 0},
            )
            for node in self.network.nodes
            if node.id in repeaters | ends
        ]
        return qr.Network(nodes, links), [_carried(demand, repeaters, courses) for demand in self.demands]

    def score(self, chosen):
        """How many demands these sites serve, and the best value. NO_PLAN if they fail a min_utility."""
        served, value = best_of(*self.stations(chosen), self.protocol, self.objective)
        missed = any(
            demand.min_utility and index not in {*served, *self.skipped}
            for index, demand in enumerate(self.demands)
        )
        return NO_PLAN if missed or value == -math.inf else (len(served), value)

    def cost(self, chosen):
        return sum(self.asked["costs"][site] for site in chosen) if "costs" in self.asked else len(chosen)

    @cached_property
    def scores(self):
        """The score of every choice within the limits."""
        sites = sorted(set(self.asked.get("sites", self.network.ids)) - set(self.asked.get("built", ())))
        choices = (each for n in range(self.asked["repeaters"] + 1) for each in combinations(sites, n))
        return {
            each: self.score(each)
            for each in choices
            if self.cost(each) <= self.asked.get("budget", math.inf)
        }

    def check(self, *, whole=True, **settings):
        """Plans, and asserts all that the plan claims. With `whole`, it must also prove the best."""
        plans = {chosen: score for chosen, score in self.scores.items() if score > NO_PLAN}
        with unproved_solves() as unproved:
            solution, error = self.attempt(**settings)
        if error:
            proved = "within the limits" in str(error)
            assert proved or "in the time" in str(error), error
            assert getattr(error, "proved", proved) == proved
            assert not (proved and plans)
            assert proved or not whole
            return None
        plan = solution.plan
        sites = [step.source for step in plan.repeaters]
        if self.asked.get("least_cost"):
            assert plan.cost == pytest.approx(self.cost(sites))
            assert not plan.least_cost_proved or plan.cost == pytest.approx(min(map(self.cost, plans)))
            assert plan.least_cost_proved or not whole
            plans = {chosen: score for chosen, score in plans.items() if self.cost(chosen) <= plan.cost}
        served, best = max(plans.values())
        own_served, own = plans[tuple(sorted(sites))]
        assert len(solution.routes) == own_served
        assert solution.objective_value - TOLERANCE <= own <= solution.upper_bound + TOLERANCE
        assert solution.status != "optimal" or own <= solution.objective_value + TOLERANCE
        assert plan.upper_bound >= best - TOLERANCE if own_served == served else plan.upper_bound == math.inf
        assert not plan.proved or (own_served == served and best <= solution.objective_value + TOLERANCE)
        for number, step in enumerate(plan.repeaters, 1):
            before, after = (self.scores[tuple(sorted(sites[:n]))][1] for n in (number - 1, number))
            assert step.log_utility <= after + TOLERANCE
            if step.proved:
                assert step.gain == pytest.approx(0 if after == before else after - before, abs=TOLERANCE)
        if whole:
            assert (own_served, solution.objective_value) == (served, pytest.approx(best, abs=TOLERANCE))
        if whole and not unproved:
            assert (plan.proved, plan.complete, solution.status) == (True, True, "optimal")
            assert all(step.proved for step in plan.repeaters)
        return solution


def check_thoroughly(case, seed):
    """Checks the whole study, branch and bound without the heuristics, and a study short of time."""
    solution = case.check()
    with pytest.MonkeyPatch.context() as patch:
        for stage in ("_grow", "_exchange", "_shake"):
            patch.setattr(Placement, stage, lambda *_, **__: None)
        patch.setattr("pyqroute.study.plan.station_tree._FEW_SITES", 0)
        case.check()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pyqroute.study.plan.effort.perf_counter", count().__next__)  # a second for each look
        case.check(whole=False, time_limit_s=[0, 20, 60, 150, 400][seed % 5])
    return solution


def assert_failure(solution, failure, after, demands, unproved=()):
    """`failure` agrees with an enumeration on `after`, where the served demands read as `demands`."""
    protocol, objective = solution.problem.protocol, solution.problem.objective
    kept, value = best_of(after, demands, protocol, objective)
    assert (failure.share is not None) == (bool(kept) and value == -math.inf)
    if failure.share is not None:
        assert 0 < failure.share < 1
        _, value = best_of(
            after, [each and replace(each, min_utility=None) for each in demands], protocol, objective
        )
    had = [(solution.problem.weights[i], math.log(solution.utilities[i])) for i in kept]
    before = (
        sum(w * u for w, u in had)
        if objective == "log"
        else min((u - math.log(w) for w, u in had), default=0)
    )
    assert sorted([*failure.cut_off, *kept]) == list(range(len(demands)))
    assert failure.proved or unproved
    value = value if kept else 0
    assert (failure.log_utility, failure.loss) == pytest.approx((value, before - value), abs=2e-5)


def check_failures_under_stations(case):
    """Fails each fibre, each site and one group, once a plan from bare fibre is built."""
    fibres = [(link.source, link.target) for link in case.network.links]
    with unproved_solves() as unproved:
        solution, _ = case.attempt(
            failures=True, node_failures=True, risks={"duct": [fibres[0], fibres[-1][::-1], 2]}
        )
    if solution is None:
        return
    plan, left_out = solution.plan, {entry.number - 1 for entry in solution.problem.left_out}
    cuts = [(cut, [(cut.source, cut.target)]) for cut in plan.failures]
    cuts += [(site, [pair for pair in fibres if site.name in pair]) for site in plan.node_failures]
    cuts += [(plan.group_failures[0], [fibres[0], fibres[-1], *(pair for pair in fibres if 2 in pair)])]
    assert len(cuts) == len(fibres) + len(case.network.nodes) + 1
    for failure, cut in cuts:
        after, demands = case.stations([step.source for step in plan.repeaters], cut)
        served = [demand for index, demand in enumerate(demands) if index not in left_out]
        assert_failure(solution, failure, after, served, unproved)


def _carried(demand, repeaters, courses):
    if demand.route:
        stops = [demand.source, *(site for site in demand.route[1:-1] if site in repeaters), demand.target]
        followed = [site for step in pairwise(stops) for site in courses.get(step, [None, None])[1:]]
        return replace(demand, route=stops) if followed == list(demand.route[1:]) else None
    shunned = [
        ends
        for ends, path in courses.items()
        if any(item in demand.avoid for item in (*path, *pairwise(path), *pairwise(path[::-1])))
    ]
    return replace(demand, avoid=shunned)


def random_bare(seed, protocol="simultaneous", objective="log", terms=False):
    """Up to 7 sites and 3 repeaters, with any hardware and limits. `terms` adds terms and measures."""
    draw = random.Random(seed)
    size = draw.choice([4, 5, 6, 7, 7])
    pairs = {(draw.randrange(max(site - 2, 0), site), site) for site in range(1, size)}
    pairs |= {tuple(sorted(draw.sample(range(size), 2))) for _ in range(draw.randrange(4))}
    hardware = qr.Hardware()
    if draw.random() < 0.7:
        hardware = qr.Hardware(
            link_fidelity=draw.choice([0.98, 0.995, 1]),
            midpoint=draw.random() < 0.2,
            wait_for_herald=draw.random() < 0.3,
            swap_success=draw.choice([0.3, 0.5, 0.9, 1]),
            swap_fidelity=draw.choice([0.985, 0.997, 1]),
            coherence_time_s=draw.choice([0.01, 1, 30, 1000, math.inf]),
        )
    own = {name: getattr(hardware, name) for name in ("swap_success", "swap_fidelity", "coherence_time_s")}
    quirks = [{}, {}, {}, {}, {"swap_success": 0}, {"swap_success": 0.2}, {"coherence_time_s": 0.005}]
    nodes = [qr.Node(site, **own | draw.choice(quirks)) for site in range(size)]
    links = []
    for a, b in sorted(pairs):
        km = draw.uniform(5, draw.choice([40, 120]))
        links.append(
            qr.Link.of_fibre(a, b, km, hardware, loss_db=draw.choice([None, None, draw.uniform(2, 25)]))
        )
    demands = [
        qr.Demand(
            *draw.sample(range(size), 2),
            draw.choice(["skf", "de", "negativity"]),
            draw.choice([1, 1, 2.5]),
            draw.choice([None, None, 0.95]),
        )
        for _ in range(draw.choice([2, 3, 3]))
    ]
    asked = {"repeaters": draw.choice([1, 2, 3, 3, 3]), "bypass_loss_db": draw.choice([0, 0.5, 3])}
    if draw.random() < 0.25:
        asked["built"] = [draw.randrange(size)]
    if draw.random() < 0.25:
        asked["sites"] = draw.sample(range(size), size - 2)
    if draw.random() < 0.3:
        asked |= {
            "costs": {site: draw.choice([0, 1, 2, 3, 5]) for site in range(size)},
            "budget": draw.randint(2, 7),
        }
    case = Bare(qr.Network(nodes, links, repeater_hardware=hardware), demands, protocol, objective, asked)
    if terms:
        case.demands = with_terms(
            demands, {(link.source, link.target): link.length_km for link in links}, draw
        )
        asked["least_cost"] = any(demand.min_utility for demand in case.demands) and draw.random() < 0.5
        case.skipped = frozenset(() if asked["least_cost"] else draw.sample(range(len(demands)), 1))
    return case


def with_terms(plain, kms, draw):
    """The demands, most with a term or a measure of their own. `kms` has the length of each fibre."""
    graph, demands = nx.Graph([(*ends, {"km": km}) for ends, km in kms.items()]), []
    for demand in plain:
        ends = demand.source, demand.target
        others = [*(site for site in graph if site not in ends), *graph.edges]
        typical = 10 ** (1 - 0.012 * nx.shortest_path_length(graph, *ends, "km"))
        choices = [
            {"min_utility": typical * 10 ** draw.uniform(-2, 0)},
            {"min_utility": typical * 10 ** draw.uniform(-2, 0)},
            {"max_rate": typical * 10 ** draw.uniform(-1.5, 0)},
            {"route": draw.choice(list(nx.all_simple_paths(graph, *ends)))},
            {"avoid": [draw.choice(others)]},
            {"measure": "rate", "min_fidelity": 0.9},
            {"measure": OWN_MEASURE},
            {},
        ]
        demands.append(replace(demand, **draw.choice(choices)))
    return demands


OWN_MEASURE = qr.Measure("margin", lambda fidelity: max(fidelity - 0.8, 0))
