"""The paper's link MICP, its relaxation, and the min-congestion LP on the same arcs.

The relaxation is the paper's, row for row, so that it gives the paper's bound. The MICP has the same
integer solutions, but smaller big-M constants and one more family of valid rows, which spare the
solver most of its branching.
"""

import numpy as np

from pyqroute.programs.estimators import Floats
from pyqroute.programs.instance import Ints, LinkInstance
from pyqroute.programs.program import Logs, Program, Term
from pyqroute.programs.utility import (
    LEAST_RATE,
    add_estimator,
    add_fidelity_floors,
    add_max_rates,
    add_min_utilities,
    add_plain_log_rates,
    least_log_rates,
    log_werners,
    max_loads,
)


def link_program(instance: LinkInstance, *, integer: bool) -> tuple[Program, Ints]:
    """The MICP or its relaxation, and its variables y."""
    program = Program()
    x_caps, gamma_caps, sigma_caps = _caps(instance, integer)
    y = program.variables(len(instance.arc_uses), 0.0, 1.0, integer=integer)
    x = program.variables(len(instance.arc_uses), 0.0, x_caps)
    sigma = program.variables(instance.num_links, 0.0, sigma_caps)
    gamma = program.variables(len(instance.use_links), 0.0, gamma_caps)

    add_route_conservation(program, instance, y)
    add_single_path(program, instance, y)
    add_rate_conservation(program, instance, x)
    add_rate_on_route(program, x, y, 1 / x_caps if integer else instance.use_loads[instance.arc_uses])
    add_link_loads(program, instance, x, sigma)
    add_route_loads(program, instance, y, sigma, gamma, sigma_caps)
    z = add_log_werners(program, instance, y, gamma)
    if integer:
        add_own_loads(program, instance, x, gamma)
        log_rates = add_plain_log_rates(program, instance.objective, add_whole_rates(program, instance, x))
    else:
        log_rates = add_log_rates(program, instance, x, y)
    losses = add_swap_losses(program, instance, y)
    add_fidelity_floors(program, instance.objective, z)
    log_worths = add_estimator(program, instance.objective, z)
    add_max_rates(program, instance.objective, log_rates, losses)
    add_min_utilities(program, instance.objective, log_rates, losses, log_worths)
    return program, y


def congestion_program(instance: LinkInstance, most: float | None = None) -> tuple[Program, Ints]:
    """The LP of least congestion c, or with c ≤ `most` that of least total flow; and its variables y."""
    program = Program()
    y = program.variables(len(instance.arc_uses), 0.0, 1.0, gain=0.0 if most is None else -1.0)
    if most is None:
        congestion = program.variables(1, 0.0, len(instance.sources), gain=-1.0)
    else:
        congestion = program.variables(1, most, most)
    add_route_conservation(program, instance, y)
    add_congestion(program, instance, y, congestion)
    return program, y


def add_route_conservation(program: Program, instance: LinkInstance, y: Ints) -> None:
    """y out of a node - y into it = 1 at the source, and 0 elsewhere. The target's row follows from these."""
    _balance(program, instance, y, at_source=True)


def add_single_path(program: Program, instance: LinkInstance, y: Ints) -> None:
    """Σ y into a node ≤ 1, and y⁺ = Σ y over both directions of a link ≤ 1."""
    nodes, rows = np.unique(_at(instance, instance.arc_heads), return_inverse=True)
    program.constrain(len(nodes), Term(1.0, y, rows), upper=1.0)
    program.constrain(len(instance.use_links), Term(1.0, y, instance.arc_uses), upper=1.0)


def add_rate_conservation(program: Program, instance: LinkInstance, x: Ints) -> None:
    """x out of a node = x into it, except at the demand's ends."""
    _balance(program, instance, x, at_source=False)


def add_rate_on_route(program: Program, x: Ints, y: Ints, loads: Floats) -> None:
    """x ≤ d y, as load x ≤ y. With y conserved, the paper's x ≥ ε y is not needed."""
    program.constrain(len(x), Term(loads, x), Term(-1.0, y), upper=0.0)


def add_link_loads(program: Program, instance: LinkInstance, x: Ints, sigma: Ints) -> None:
    """σ = Σ x / d over all demands and both directions. The capacity σ ≤ 1 is σ's box."""
    uses = instance.arc_uses
    program.equate(len(sigma), Term(-1.0, sigma), Term(instance.use_loads[uses], x, instance.use_links[uses]))


def add_route_loads(
    program: Program, instance: LinkInstance, y: Ints, sigma: Ints, gamma: Ints, sigma_caps: Floats
) -> None:
    """γ ≥ σ - cap (1 - y⁺). McCormick's two upper limits on γ = y⁺ σ never bind, as γ only does harm."""
    links, caps = instance.use_links, sigma_caps[instance.use_links]
    used = Term(caps[instance.arc_uses], y, instance.arc_uses)
    program.constrain(len(gamma), Term(1.0, sigma[links]), used, Term(-1.0, gamma), upper=caps)


def add_log_werners(program: Program, instance: LinkInstance, y: Ints, gamma: Ints) -> Ints:
    """v ≤ ln(1 - γ) and z = Σ v - Σ noise y. Returns z."""
    noisy = np.flatnonzero(instance.arc_noises)
    noises = Term(instance.arc_noises[noisy], y[noisy], instance.arc_demands[noisy])
    return log_werners(program, instance.objective, instance.use_demands, gamma, np.ones(len(gamma)), noises)


def add_swap_losses(program: Program, instance: LinkInstance, y: Ints) -> Term:
    """C = Σ loss y, which each demand's weight takes off the objective. Returns -C."""
    if not instance.arc_losses.any():
        return Term(-1.0, y[:0])
    demands, weights = instance.arc_demands, instance.objective.weights
    most = np.bincount(demands, instance.arc_losses, len(weights))
    losses = program.variables(len(weights), 0.0, most, gain=-weights)
    program.equate(len(losses), Term(-1.0, losses), Term(instance.arc_losses, y, demands))
    return Term(-1.0, losses)


def add_log_rates(program: Program, instance: LinkInstance, x: Ints, y: Ints) -> Term:
    """The perspective t ≤ y ln(x / y) on each arc out of a source, weighted in the objective. Returns Σ t."""
    first = _first_arcs(instance)
    demands = instance.arc_demands[first]
    weights = instance.objective.weights[demands]
    least = least_log_rates(instance.objective)[demands]
    t = program.variables(len(first), least, instance.max_rates[demands], gain=weights)
    points = tuple(np.geomspace(0.01, 300, 28))
    program.curves.append(
        Logs(t, x[first], y[first], 0.0, np.ones(len(t)), LEAST_RATE, 1 / LEAST_RATE, points, weights)
    )
    return Term(1.0, t, demands)


def add_own_loads(program: Program, instance: LinkInstance, x: Ints, gamma: Ints) -> None:
    """γ ≥ x / d: a demand bears at least its own load. Valid for integer y."""
    own = Term(instance.use_loads[instance.arc_uses], x, instance.arc_uses)
    program.constrain(len(gamma), own, Term(-1.0, gamma), upper=0.0)


def add_whole_rates(program: Program, instance: LinkInstance, x: Ints) -> Ints:
    """A demand's rate is Σ x out of its source, so for integer y the perspective is its plain logarithm."""
    caps, demands, first = max_loads(instance.objective), instance.arc_demands, _first_arcs(instance)
    rates = program.variables(len(caps), 0.0, caps)
    program.equate(len(rates), Term(1.0, rates), Term(-1.0, x[first], demands[first]))
    return rates


def add_congestion(program: Program, instance: LinkInstance, y: Ints, congestion: Ints) -> None:
    """Σ y over all demands and both directions of a link ≤ c."""
    crossing = Term(1.0, y, instance.use_links[instance.arc_uses])
    count = instance.num_links
    program.constrain(count, crossing, Term(-1.0, congestion.repeat(count)), upper=0.0)


def _caps(instance: LinkInstance, integer: bool) -> tuple[Floats, Floats, Floats]:
    """Upper limits on x, γ and σ. On a single route, no link bears more than its users' measures allow."""
    gamma_caps = max_loads(instance.objective)[instance.use_demands]
    if not integer:
        return instance.max_rates[instance.arc_demands], gamma_caps, np.ones(instance.num_links)
    sigma_caps = np.zeros(instance.num_links)
    np.maximum.at(sigma_caps, instance.use_links, gamma_caps)
    x_caps = gamma_caps / np.maximum(instance.use_loads, 1.0)
    most = np.bincount(instance.use_links, instance.use_loads * x_caps, instance.num_links)
    return x_caps[instance.arc_uses], gamma_caps, np.minimum(sigma_caps, most)


def _balance(program: Program, instance: LinkInstance, flow: Ints, *, at_source: bool) -> None:
    """Conservation of `flow` between a demand's ends, and if asked an outflow of 1 at its source."""
    demands = instance.arc_demands
    leaves = at_source | (instance.arc_tails != instance.sources[demands])
    enters = instance.arc_heads != instance.targets[demands]
    tails, heads = _at(instance, instance.arc_tails)[leaves], _at(instance, instance.arc_heads)[enters]
    nodes = np.union1d(tails, heads)
    outflow = Term(1.0, flow[leaves], np.searchsorted(nodes, tails))
    inflow = Term(-1.0, flow[enters], np.searchsorted(nodes, heads))
    is_source = nodes % instance.num_nodes == instance.sources[nodes // instance.num_nodes]
    program.equate(len(nodes), outflow, inflow, to=is_source)


def _at(instance: LinkInstance, nodes: Ints) -> Ints:
    """One number for each arc's demand together with one of its nodes."""
    return instance.arc_demands * instance.num_nodes + nodes


def _first_arcs(instance: LinkInstance) -> Ints:
    return np.flatnonzero(instance.arc_tails == instance.sources[instance.arc_demands])
