"""The paper's min-congestion MICP: every route is as short and as good as can be, but one link is shared.

Its proof bounds each demand's z on its own, so the bound holds with weights, floors and mixed measures,
with each demand's least fixed noise and least swap loss, and with its `max_rate` and `min_utility`.
x and η count in the demand's unit of rate, and S, δ, ζ and γ in units of d_(1).
"""

import numpy as np

from pyqroute.programs.estimators import Floats
from pyqroute.programs.instance import CongestionInstance, Ints
from pyqroute.programs.program import Program, Term
from pyqroute.programs.utility import (
    add_estimator,
    add_fidelity_floors,
    add_max_rates,
    add_min_utilities,
    add_plain_log_rates,
    log_werners,
    max_loads,
)


def optimistic_program(instance: CongestionInstance, *, integer: bool) -> Program:
    """The MICP, or its relaxation with the paper's big-M constants."""
    program, objective = Program(), instance.objective
    count, gamma_caps = len(objective.weights), max_loads(objective)
    x = program.variables(count, 0.0, 1.0)
    alpha = program.variables(count, 0.0, 1.0, integer=integer)
    gamma = program.variables(count, 0.0, gamma_caps)

    add_sharers(program, instance, alpha)
    eta, total = add_shared_rates(program, instance, x, alpha)
    add_shared_loads(program, instance, x, alpha, eta, total, gamma, gamma_caps.max() if integer else 1.0)
    z = add_hop_werners(program, instance, x, gamma)
    log_rates = add_plain_log_rates(program, objective, x)
    add_fidelity_floors(program, objective, z)
    log_worths = add_estimator(program, objective, z)
    add_max_rates(program, objective, log_rates)
    add_min_utilities(program, objective, log_rates, log_worths)
    if integer:
        add_order_of_twins(program, instance, alpha)
    return program


def add_sharers(program: Program, instance: CongestionInstance, alpha: Ints) -> None:
    """Σ α = ⌈c⌉."""
    program.equate(1, Term(1.0, alpha, np.zeros_like(alpha)), to=instance.congestion)


def add_shared_rates(
    program: Program, instance: CongestionInstance, x: Ints, alpha: Ints
) -> tuple[Ints, Ints]:
    """η = α x and S = Σ η. Returns η and S."""
    eta = _product(program, alpha, x, 1.0)
    total = program.variables(1, 0.0, instance.shared_loads.sum())
    program.equate(1, Term(-1.0, total), Term(instance.shared_loads, eta, np.zeros_like(eta)))
    return eta, total


def add_shared_loads(
    program: Program,
    instance: CongestionInstance,
    x: Ints,
    alpha: Ints,
    eta: Ints,
    total: Ints,
    gamma: Ints,
    cap: float,
) -> None:
    """δ = S - η, ζ = α δ and γ = x + ζ, for δ ≤ `cap`. The capacity γ ≤ d_(1) is within γ's box."""
    count, loads = len(x), instance.shared_loads
    delta = program.variables(count, 0.0, cap)
    program.equate(count, Term(1.0, delta), Term(-1.0, total.repeat(count)), Term(loads, eta))
    zeta = _product(program, alpha, delta, cap)
    program.equate(count, Term(-1.0, gamma), Term(loads, x), Term(1.0, zeta))


def add_hop_werners(program: Program, instance: CongestionInstance, x: Ints, gamma: Ints) -> Ints:
    """v ≤ ln(1 - γ / d_(1)), v ≤ ln(1 - x / d_(j)) for each private hop, and z = Σ v. Returns z."""
    demands = np.concatenate([np.arange(len(x)), instance.hop_demands])
    loads = np.concatenate([gamma, x[instance.hop_demands]])
    factors: Floats = np.concatenate([np.ones(len(x)), instance.hop_loads])
    return log_werners(program, instance.objective, demands, loads, factors)


def add_order_of_twins(program: Program, instance: CongestionInstance, alpha: Ints) -> None:
    """α ≥ α' for two demands that the program cannot tell apart, so that only one order is searched."""
    objective = instance.objective
    hops = np.bincount(instance.hop_demands, minlength=len(alpha))
    traits = np.array(
        [
            hops,
            objective.line_starts,
            objective.weights,
            objective.min_log_werners,
            objective.least_noises,
            objective.log_max_rates,
            objective.log_min_utilities,
        ]
    )
    order = np.lexsort(traits)
    twins = (traits[:, order[:-1]] == traits[:, order[1:]]).all(axis=0)
    first, second = alpha[order[:-1][twins]], alpha[order[1:][twins]]
    program.constrain(len(first), Term(1.0, first), Term(-1.0, second), lower=0.0)


def _product(program: Program, alpha: Ints, factor: Ints, cap: float) -> Ints:
    """McCormick's rows for α times a `factor` between 0 and `cap`, which are exact for integer α."""
    count = len(alpha)
    product = program.variables(count, 0.0, cap)
    program.constrain(count, Term(1.0, product), Term(-cap, alpha), upper=0.0)
    program.constrain(count, Term(1.0, product), Term(-1.0, factor), upper=0.0)
    program.constrain(count, Term(1.0, factor), Term(cap, alpha), Term(-1.0, product), upper=cap)
    return product
