"""Sets the crowding bound up around a good routing, and carries its tolls from one tree node to another."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyqroute.jit.lanes import LANES
from pyqroute.search.kernels.crowding import Crowding
from pyqroute.search.kernels.crowding_steps import adopt_state
from pyqroute.search.kernels.lane_routes import Lanes
from pyqroute.search.kernels.quality import conjugate
from pyqroute.search.kernels.rates import Rates
from pyqroute.search.sizes import most_levels

MAX_SLOTS = 1_500_000
"""The most demands × links for which the bound is tried. Each takes up to 540 bytes."""

_DESIGN = ("size", "rate", "log_rate", "smoothing", "flat_scale", "bent_scale")


class Tolls(NamedTuple):
    """What a node of the tree hands to its children to start from."""

    slots: NDArray[np.int32]
    tolls: NDArray[np.float32]
    tangents: NDArray[np.float32]


def new_crowding(
    best: Rates,
    lanes: Lanes,
    sizes: NDArray[np.int64],
    unit_slope: float,
    slopes: NDArray[np.float64],
    top: int = 0,
) -> Crowding:
    """The bound at the root, with first tolls that suit the evaluated routing `best`.

    `top` caps the levels. By default it is far above any level of that routing.
    """
    graph, demands, links = best.graph, best.demands, best.links
    uses = np.zeros((demands, links), bool)
    for i, hops in enumerate(best.hops):
        uses[i, best.route[i, :hops]] = sizes[i] > 0
    levels = sizes @ uses
    top = top or int(min(sizes.sum(), 3 * levels.max() + 16, most_levels(demands * links)))
    crowding = _empty(lanes, demands, max(top, 1))
    crowding.size[:], crowding.unit_slope = sizes, unit_slope
    crowding.tangent[:] = best.load[:, None] * np.minimum(
        1, levels[:, None] / np.arange(1, crowding.levels + 1)
    )
    adopt_state(crowding)

    slopes = np.where(sizes > 0, sizes * unit_slope, slopes)
    fastest = np.log(graph.weight / (slopes * crowding.least_noise))
    qualities = map(conjugate, graph.measure.tolist(), slopes / graph.weight, graph.noise_cap)
    alone = np.where(sizes > 0, 0.0, fastest - 1)  # a demand that is left out has its best route to itself
    crowding.constant = float(graph.weight @ (np.fromiter(qualities, float) + graph.log_unit + alone))
    log_rates = best.log_unit + np.log(best.rate)
    relative = _set_trial_rates(crowding, fastest, log_rates - graph.log_unit)

    # A toll has two parts: for the noise that the demand suffers, and, growing with its rate, for its own.
    # Their sizes in this routing scale the steps, so that the many links that hardly matter stay quiet.
    noise = np.exp(np.clip(log_rates[:, None] - graph.log_d[:links], -200, 50)) * graph.stretch[:links]
    weight = graph.weight[:, None]
    caused = np.minimum(noise * unit_slope * (levels + sizes[:, None] * ~uses), weight)
    suffered = np.minimum(slopes[:, None] * np.maximum(best.link_noise - noise * uses, 0), weight)
    crowding.bent_scale[:] = (caused + 0.05 * suffered + 0.002 * weight).ravel()
    crowding.flat_scale[:] = 0.3 * (suffered + 0.002 * weight).ravel()
    slots = np.flatnonzero(uses)
    growth = np.log1p((math.e - 1) * relative[slots // links])
    crowding.toll[slots] = suffered[uses][:, None] + caused[uses][:, None] * growth
    crowding.active[slots] = 1
    return crowding


def twin(crowding: Crowding, lanes: Lanes) -> Crowding:
    """The same bound for another thread, with no tolls yet."""
    other = _empty(lanes, crowding.demands, crowding.top)
    for name in _DESIGN:
        getattr(other, name)[:] = getattr(crowding, name)
    other.unit_slope, other.constant = crowding.unit_slope, crowding.constant
    return other


def save_tolls(crowding: Crowding) -> Tolls:
    slots = np.flatnonzero(crowding.active).astype(np.int32)
    return Tolls(slots, crowding.toll[slots].astype(np.float32), crowding.tangent.astype(np.float32))


def restart(crowding: Crowding, state: NDArray[np.int8], tolls: Tolls) -> bool:
    """Moves the bound to another node. False if that node holds no routing."""
    for table in (
        crowding.toll,
        crowding.toll_sum,
        crowding.pressure,
        crowding.drift,
        crowding.pull,
        crowding.usage,
    ):
        table.fill(0)
    crowding.active.fill(0)
    crowding.active[tolls.slots] = 1
    crowding.toll[tolls.slots] = tolls.tolls
    crowding.tangent[:], crowding.state[:] = tolls.tangents, state
    crowding.bound = crowding.last_bound = math.inf
    crowding.round_steps = 0
    return adopt_state(crowding)


def _empty(lanes: Lanes, demands: int, top: int) -> Crowding:
    slots = demands * lanes.links
    crowding = Crowding(demands, lanes.nodes, lanes.links, slots, top, top + LANES, demands + 1, lanes)
    crowding.bound = crowding.last_bound = math.inf
    crowding.closed = -math.inf
    crowding.ceiling, crowding.pace = 20 * lanes.graph.total_weight, 1.0
    return crowding


def _set_trial_rates(
    crowding: Crowding, fastest: NDArray[np.float64], usual: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Spaces the trial rates closest around the `usual` log rate, and gives them relative to that."""
    usual = np.clip(usual + 0.1, fastest - 100, fastest - 0.2)[:, None]
    side = np.linspace(1, -1, LANES - 1)
    away = side * (0.4 + 0.6 * side**2)
    crowding.log_rate[:, :-1] = usual + away * np.where(side > 0, fastest[:, None] - usual, 1.5)
    crowding.rate[:, :-1] = np.exp(crowding.log_rate[:, :-1])
    relative = crowding.rate / np.exp(usual)
    # A push at one rate moves the tolls at all greater rates as much, and those at lesser rates less.
    height = np.log1p(2 * relative) / math.log(3)
    smoothing = np.minimum(height[:, :, None], height[:, None, :]) + 0.1 * np.eye(LANES)
    crowding.smoothing[:] = smoothing.reshape(len(height), -1)
    return relative
