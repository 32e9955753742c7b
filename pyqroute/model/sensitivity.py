"""What better links and better hardware would be worth, at the best rates for given routes.

By the envelope theorem the rates need not be solved again: only the direct effects count.
"""

from collections.abc import Sequence
from typing import NamedTuple

from pyqroute.model.evaluation import Evaluation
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

STEP = 1.01
"""The factor by which `Solution.hardware_gains` raises a merit."""


class Prices(NamedTuple):
    """For each demand, the multipliers of its ln U, of its floor on z and of its ln `max_rate`."""

    utility: Sequence[float]
    floor: Sequence[float]
    cap: Sequence[float]


def upgrade_values(problem: Problem, evaluation: Evaluation, prices: Prices) -> list[float]:
    """Θ = ∂(objective) / ∂(ln d) for each link: Σ λ σ / (1 - σ) over its users, whose price of noise is λ.

    A better link makes the same pairs at lower settings. Under the queued protocol that also leaves every
    wait as it is, so the formula serves both.
    """
    values = [0.0] * len(evaluation.loads)
    for i, price in enumerate(noise_prices(problem, evaluation, prices)):
        for j, setting in zip(evaluation.route_links[i], evaluation.settings[i], strict=True):
            values[j] += price * setting / (1 - setting)
    return values


def hardware_values(problem: Problem, evaluation: Evaluation, prices: Prices) -> dict[str, float]:
    """∂(objective) / ∂(ln merit) for each parameter, improved everywhere at once; the greatest first.

    A merit has no ceiling, so that "twice as good" means something for every parameter. That of a
    parameter p that cannot pass 1 is its odds p / (1 - p). Otherwise it is p, or 1 / p if less is better.
    """
    network = problem.network
    of_noise = noise_prices(problem, evaluation, prices)
    crowds = _per_link(evaluation, of_noise)
    upgrades = upgrade_values(problem, evaluation, prices)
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
    for i, (path, price) in enumerate(zip(evaluation.paths, of_noise, strict=True)):
        values["coherence_time_s"] += price * evaluation.waiting_noises[i]
        for position in path[1:-1]:
            node = network.nodes[position]
            values["swap_success"] += (prices.utility[i] - prices.cap[i]) * (1 - node.swap_success)
            values["swap_fidelity"] += price * _noise_saved(node.swap_fidelity)
    return dict(sorted(values.items(), key=lambda entry: -entry[1]))


def noise_prices(problem: Problem, evaluation: Evaluation, prices: Prices) -> list[float]:
    """λ, what a unit of z is worth to a demand: F'(z) at the price of ln U, plus the price of its floor."""
    return [
        utility_price * measure.slope(z) + floor_price
        for utility_price, measure, z, floor_price in zip(
            prices.utility, problem.resolved_measures, evaluation.log_werners, prices.floor, strict=True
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
