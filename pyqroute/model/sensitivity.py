"""What better links and better hardware would be worth, at the best rates for given routes.

By the envelope theorem the rates need not be solved again: only the direct effects count.
"""

from collections.abc import Sequence

from pyqroute.model.evaluation import Evaluation
from pyqroute.model.measures import log_quality_slope
from pyqroute.model.problem import Problem

IMPROVEMENTS = {
    "efficiency": "odds of a photon's survival",
    "attempt_period_s": "attempts a second",
    "loss_db_per_km": "km of fibre for each dB",
    "loss_db": "1 / measured loss in dB",
    "modes": "modes",
    "link_fidelity": "odds of a faultless pair",
    "swap_success": "odds of a swap's success",
    "swap_fidelity": "odds of a faultless swap",
    "coherence_time_s": "coherence time",
}
"""For each parameter, the merit whose logarithm `hardware_values` differentiates by."""


def upgrade_values(problem: Problem, evaluation: Evaluation, floor_prices: Sequence[float]) -> list[float]:
    """Θ = ∂(log utility) / ∂(ln d) for each link: Λ σ / (1 - σ), where Λ is its users' price of noise."""
    crowds = _per_link(evaluation, _noise_prices(problem, evaluation, floor_prices))
    return [crowd * load / (1 - load) for crowd, load in zip(crowds, evaluation.loads, strict=True)]


def hardware_values(
    problem: Problem, evaluation: Evaluation, floor_prices: Sequence[float]
) -> dict[str, float]:
    """∂(log utility) / ∂(ln merit) for each parameter, improved everywhere at once; the greatest first.

    A merit has no ceiling, so that "twice as good" means something for every parameter. That of a
    parameter p that cannot pass 1 is its odds p / (1 - p). Otherwise it is p, or 1 / p if less is better.
    """
    network = problem.network
    prices = _noise_prices(problem, evaluation, floor_prices)
    crowds, upgrades = _per_link(evaluation, prices), upgrade_values(problem, evaluation, floor_prices)
    values = dict.fromkeys(IMPROVEMENTS, 0.0)
    if all(link.loss_db is None for link in network.links):
        del values["loss_db"]
    for link, ends, crowd, upgrade in zip(network.links, network.link_ends, crowds, upgrades, strict=True):
        if not crowd:
            continue
        values["efficiency"] += upgrade * (1 - link.efficiency)
        values["modes"] += upgrade
        if not (link.wait_for_herald and link.herald_wait_s >= link.attempt_period_s):
            values["attempt_period_s"] += upgrade
        values["loss_db_per_km" if link.loss_db is None else "loss_db"] += upgrade * link.fibre_loss
        values["link_fidelity"] += crowd * _noise_saved(link.link_fidelity)
        for end in ends:
            values["coherence_time_s"] += crowd * link.herald_wait_s / network.nodes[end].coherence_time_s
    for demand, path, price in zip(problem.demands, evaluation.paths, prices, strict=True):
        for position in path[1:-1]:
            node = network.nodes[position]
            values["swap_success"] += demand.weight * (1 - node.swap_success)
            values["swap_fidelity"] += price * _noise_saved(node.swap_fidelity)
    return dict(sorted(values.items(), key=lambda entry: -entry[1]))


def _noise_prices(problem: Problem, evaluation: Evaluation, floor_prices: Sequence[float]) -> list[float]:
    """What a unit of z is worth to each demand: its weight times F'(z), plus the price of its floor."""
    return [
        demand.weight * log_quality_slope(measure, z) + floor_price
        for demand, measure, z, floor_price in zip(
            problem.demands, problem.measures, evaluation.log_werners, floor_prices, strict=True
        )
    ]


def _per_link(evaluation: Evaluation, prices: Sequence[float]) -> list[float]:
    sums = [0.0] * len(evaluation.loads)
    for route, price in zip(evaluation.route_links, prices, strict=True):
        for j in route:
            sums[j] += price
    return sums


def _noise_saved(fidelity: float) -> float:
    """∂ ln W / ∂ ln odds, for the Werner parameter W = (4F - 1) / 3."""
    return fidelity * (1 - fidelity) / (fidelity - 0.25)
