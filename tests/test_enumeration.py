"""The enumeration judges the engines, so it is itself held against closed forms and scipy."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import minimize

import pyqroute as qr
from tests.cases import PAPER_CASES, network_of, paper_problem
from tests.drawn import draw, own_measures
from tests.enumeration import Enumeration, delivered, most_noise, optimum, quietest_setting


@pytest.mark.parametrize("protocol", ["simultaneous", "queued"])
@pytest.mark.parametrize(
    ("measure", "share"),
    [("negativity", 1 / 12), ("log-negativity", 0.196570), (0, 0.038530), (1, 0.028408), ("rate", 0.4 / 3)],
)
def test_one_perfect_link(protocol, measure, share):
    floor = 0.9 if measure == "rate" else None
    demand = qr.Demand(0, 1, measure if isinstance(measure, str) else own_measures()[measure], 1, floor)
    problem = qr.Problem(network_of([(0, 1, 0)]), [demand], protocol=protocol)
    assert math.exp(optimum(problem)) / 150 == pytest.approx(share, abs=1e-6)


def test_a_case_of_the_paper():
    assert optimum(paper_problem("BREN-6-de")) == pytest.approx(PAPER_CASES["BREN-6-de"]["optimum"], abs=1e-6)


def scipy_value(problem, chosen):
    """What SLSQP reaches on one routing, from the formulas alone, or None if it finds nothing feasible."""
    count, queued = len(chosen), problem.protocol == "queued"
    ends = np.cumsum([count, *(len(each.links) for each in chosen)])
    units = np.array([min(each.log_constants) - each.loss for each in chosen])
    origins = [each.route[-each.from_target] for each in chosen]
    most = np.array([most_noise(demand, problem.measure) for demand in problem.demands])
    weights, least = np.array(problem.weights), np.maximum(problem.log_min_utilities, units - 99)

    def figures(v):
        settings = [v[a:b] for a, b in itertools.pairwise(ends)]
        try:
            z, utilities, load = delivered(
                problem, [c.route for c in chosen], units + v[:count], origins, settings
            )
        except (ValueError, ArithmeticError):
            return -1e3, np.full(3 * count + 1, -1.0)
        fair = utilities - np.log(weights) - v[-1] if problem.objective == "max-min" else np.ones(count)
        value = v[-1] if problem.objective == "max-min" else weights @ utilities
        return value, np.concatenate([1 + z / most, utilities - least, fair, [-math.log(load)]])

    settings = [math.log(quietest_setting(e) + 1e-3) for each in chosen for e in each.decays if queued]
    bounds = [(-30, min(cap - unit, 0)) for cap, unit in zip(problem.log_max_rates, units, strict=True)]
    found = minimize(
        lambda v: -figures(v)[0],
        [min(-9, high) for _, high in bounds] + settings + [min(units) - 12],
        method="SLSQP",
        bounds=[*bounds, *[(-20, -0.01)] * len(settings), (None, None)],
        constraints={"type": "ineq", "fun": lambda v: figures(v)[1]},
        options={"ftol": 1e-11, "maxiter": 80},
    )
    value, slacks = figures(found.x)
    return value if slacks.min() > -1e-8 else None


def test_scipy_never_does_better_and_mostly_does_as_well():
    leads = []
    for seed in range(20, 40):
        drawn = draw("terms", seed, most_routings=20)
        if demands := [demand for demand in drawn.demands if drawn.options(demand)][:2]:
            whole = Enumeration(problem := drawn._replace(demands=demands).problem())
            chosen = [options[-1] for options in whole.options]
            if (value := scipy_value(problem, chosen)) is not None:
                leads.append(whole.value(dict(enumerate(chosen))) - value)
    assert min(leads) > -1e-6
    assert sum(lead < 1e-5 for lead in leads) >= 10  # SLSQP loses its way on some


@pytest.mark.parametrize("seed", range(8))
def test_pruning_loses_no_routing(seed):
    drawn = draw("terms", seed, most_routings=30)
    whole = Enumeration(drawn.problem())
    values = [whole.value(dict(enumerate(chosen))) for chosen in itertools.product(*whole.options)]
    assert whole.outcome().value == pytest.approx(max(values), abs=1e-7)
