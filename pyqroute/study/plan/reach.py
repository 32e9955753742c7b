"""Bounds on every choice of stations, from what each demand could reach with the network to itself.

Under either protocol, a route with R = Σ 1/d, fixed noise N and swap loss C leaves a demand at link rate x
with z ≤ -N - x R. For any slope λ, F(z) ≤ φ(λ) + λ z. With s = λ x its log utility is therefore at most

    φ(λ) - ln λ + ln s - (s R + λ N + C),

and the bracket is the length of a path. So one shortest path for each s of a grid bounds all routes. A queue
with decay adds at least 2 √(γ/d) to N at each link but the first. `route` and `avoid` are left out.

The limit on repeaters enters as in facility location. Each demand pays a price for swapping at a site that
is still open, and the repeaters that the allowance can buy collect the most that they can. Any prices that
are not negative give a bound.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pyqroute.model.hardware import herald_wait_s
from pyqroute.model.measures import log_werner
from pyqroute.model.network import MAX_LINK_NOISE
from pyqroute.model.stations import Patching, extreme_hardware
from pyqroute.study.plan.brief import Brief
from pyqroute.study.plan.layouts import Layout
from pyqroute.study.plan.score import FALLS_SHORT, NO_PLAN, Score

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]

MOST_SITES = 600
"""The tables hold every pair of sites, so larger networks go without these bounds."""

MET = -1e-6
"""No `min_utility` counts as met where ln(utility / min_utility) is below this."""

_SLOPES = 1.1 ** np.arange(-8, 100)  # λ, in units of 1 / the most noise that the demand can take
_NOISE_STEPS = 512
_RATE_STEP = 0.35  # in ln s; it costs a demand's bound 0.016 nats
_MOST_RATE_RANGE = 20.0
_MOST_EXPONENT = 50.0  # a lower cost only loosens the bound
_MOST_CELLS = 2_000_000  # in one array
_MOST_LINK_CHOICES = 1_000_000  # demands × sites²; beyond it one round of prices takes over a second


class Hops(NamedTuple):
    """For some pairs of sites, the most that a link between them can have of ln d, and the least noise."""

    log_d: Array
    noise: Array


class Answers(NamedTuple):
    """What each demand does at given prices.

    Attributes:
        values: Bounds on its log utility less what it pays.
        swaps: For each demand and open site, whether it swaps there.
        noises: N of its route.
        stops: The positions in the fibre of the sites at which it swaps, from its source on.
    """

    values: Array
    swaps: Array
    noises: Array
    stops: list[list[int]]


class Reach:
    """The tables of one brief. Sites are numbered as the candidates, and those that are built follow."""

    def __init__(self, brief: Brief, patching: Patching, sites: Sequence[int], built: Sequence[int]) -> None:
        fibre, demands = patching.fibre, brief.demands
        self.objective = brief.objective
        self.weights = np.array([demand.weight for demand in demands])
        self.required = np.isin(range(len(demands)), list(brief.required))
        leasts = [_log(demand.min_utility, -math.inf) for demand in demands]
        self.log_min_utilities = np.where(self.required, leasts, -math.inf)
        self._built = list(range(len(sites), len(sites) + len(built)))
        self._positions = np.array([*sites, *built], np.intp)
        self._swap_noises, self._swap_losses = np.array(fibre.swap_noises), np.array(fibre.swap_losses)
        self._hops = _best_hops(patching, built)
        decay = np.array([1 / node.coherence_time_s for node in fibre.nodes]) * (brief.protocol == "queued")
        root_waits = np.sqrt(decay)[:, None] * np.exp(np.minimum(-self._hops.log_d / 2, _MOST_EXPONENT))
        self._later_noise = self._hops.noise + 2 * root_waits
        ends = np.array([(fibre.position(d.source), fibre.position(d.target)) for d in demands], np.intp)
        # Where queues decay it matters which end is the origin.
        self._ends = np.stack([ends, ends[:, ::-1]] if decay.any() else [ends], axis=1)
        self._most_noise = -np.array([brief.least_log_werner(index) for index in range(len(demands))])
        kinds = [(brief.measure_of(index), most) for index, most in enumerate(self._most_noise)]
        worths = {
            (measure, most): np.array(
                [measure.log_worth(-y) for y in np.linspace(0, most, _NOISE_STEPS + 1)[:-1]]
            )
            for measure, most in set(kinds)
        }
        # F does not rise with the noise, so over each step it is at most what it was at the start.
        rises = np.outer(_SLOPES, np.arange(1, _NOISE_STEPS + 1) / _NOISE_STEPS)
        conjugates = {kind: (worth + rises).max(axis=1) for kind, worth in worths.items()}
        self._slopes = _SLOPES / self._most_noise[:, None]
        self._intercepts = np.array([conjugates[kind] for kind in kinds]) - np.log(self._slopes)
        self._caps = np.array(
            [_log(d.max_rate, math.inf) + worths[k][0] for d, k in zip(demands, kinds, strict=True)]
        )

    def affords(self, candidates: int) -> bool:
        """Whether a market of this many candidates, and the built sites, is small enough to be of use."""
        return bool(self._ends[..., 0].size * (candidates + len(self._built)) ** 2 <= _MOST_LINK_CHOICES)

    def alone(self, layout: Layout) -> Score:
        """A bound on one layout."""
        market = Market(self, layout, (), 0)
        return market.unpriced(market.answers(np.zeros((len(market.demands), 0)), market.least_noises, False))

    def own_ways(self, layout: Layout) -> dict[int, list[int]]:
        """For each demand that might be served, the sites at which it would swap if it were alone."""
        market = Market(self, layout, (), 0)
        stops = market.answers(np.zeros((len(market.demands), 0)), market.least_noises).stops
        return dict(zip(market.demands.tolist(), stops, strict=True))


class Market:
    """The routes that one set of sites allows, among which the demands choose at given prices.

    Attributes:
        demands: The positions of those that might be served. Arrays have a row for each.
        least_noises: No route has less.
    """

    def __init__(self, reach: Reach, layout: Layout, free: Sequence[int], most: int) -> None:
        self._reach, self._free = reach, len(free)
        self._sites = sites = reach._positions[[*free, *layout, *reach._built]]
        self._most_swaps = min(len(sites), len(sites) - len(free) + most)
        source, target = reach._ends[..., 0], reach._ends[..., 1]
        log_d, noise, later = *reach._hops, reach._later_noise
        own = (sites == source[..., None]) | (sites == target[..., None])
        # The four kinds of link: the only one of a route, its first, one in the middle, and its last.
        pairs = (
            (source, target),
            (source[..., None], sites),
            (sites[:, None], sites),
            (sites, target[..., None]),
        )
        hops = [
            Hops(log_d[pair], table[pair])
            for pair, table in zip(pairs, (noise, noise, later, later), strict=True)
        ]
        stay = np.where(own, math.inf, reach._swap_noises[sites])
        least = self._shortest([hop.noise for hop in hops], stay).min(axis=1)
        self.demands = np.flatnonzero(least <= reach._most_noise * (1 + 1e-9))
        keep = self.demands
        self.least_noises, self._stay_noise = least[keep], stay[keep]
        self._hops = [
            hop if kind == 2 else Hops(hop.log_d[keep], hop.noise[keep]) for kind, hop in enumerate(hops)
        ]
        # s is best at 1 / R, which is no more than the d of the route's weakest link.
        never = np.where(own[keep], math.inf, -math.inf)
        top = -self._shortest([-hop.log_d for hop in self._hops], never, np.maximum).min(axis=1)
        ranges = np.clip(top - self._hops[0].log_d[:, 0] + 1, 1, _MOST_RATE_RANGE)
        count = math.ceil(ranges.max(initial=1) / _RATE_STEP)
        self._log_rates = top[:, None] - np.outer(ranges, np.linspace(0, 1, count + 1))
        self._between = np.expm1(ranges / count / 2) - ranges / count / 2

    @property
    def falls_short(self) -> bool:
        """Whether a demand that must get its `min_utility` cannot be served at all."""
        return bool(self._reach.required[self.demands].sum() < self._reach.required.sum())

    def unpriced(self, answers: Answers) -> Score:
        """The bound that answers to no prices give."""
        reach, values = self._reach, answers.values
        if self.falls_short or (values - reach.log_min_utilities[self.demands] < MET).any():
            return FALLS_SHORT
        if not len(values):
            return NO_PLAN
        weights = reach.weights[self.demands]
        value = weights @ values if reach.objective == "log" else (values - np.log(weights)).min()
        return Score(len(values), float(value))

    def answers(self, prices: Array, noises: Array, routes: bool = True) -> Answers:
        """What each demand reaches at these prices of the free sites, with a slope that suits `noises`."""
        reach, count = self._reach, len(self.demands)
        slopes, intercepts = reach._slopes[self.demands], reach._intercepts[self.demands]
        chosen = np.arange(count), (intercepts - slopes * noises[:, None]).argmin(axis=1)
        slopes, intercepts = slopes[chosen], intercepts[chosen]
        stay = slopes[:, None, None] * self._stay_noise + reach._swap_losses[self._sites]
        stay[..., : self._free] += prices[:, None, :]
        found = Answers(np.zeros(count), np.zeros((count, self._free)), noises.copy(), [])
        batch = max(_MOST_CELLS // (self._log_rates.shape[1] * max(len(self._sites), 1) ** 2), 1)
        for first in range(0, count, batch):
            rows = slice(first, first + batch)
            log_rates = self._log_rates[rows]
            costs = self._costs(rows, slopes[rows])
            worth = log_rates[..., None] - self._shortest(costs, stay[rows, None])
            # Routes too weak for the grid are covered by what the last of its rates could give them.
            weak = log_rates[:, -1] - 1 - slopes[rows] * self.least_noises[rows]
            found.values[rows] = np.maximum(worth.max(axis=(1, 2)) + self._between[rows], weak)
            for row, each in enumerate(worth if routes else ()):
                rate, origin = map(int, np.unravel_index(each.argmax(), each.shape))
                only, start, step, end = (cost[row, rate, origin % cost.shape[2]] for cost in costs)
                path = self._path(only, start, step, end, stay[first + row, origin])
                found.swaps[first + row, [site for site in path if site < self._free]] = 1
                found.stops.append(self._sites[path[::-1] if origin else path].tolist())
                found.noises[first + row] = self._noise(first + row, origin, path)
        return found._replace(values=np.minimum(found.values + intercepts, reach._caps[self.demands]))

    def _costs(self, rows: slice, slopes: Array) -> list[Array]:
        """s / d + λ × noise for each kind of link, by demand, rate, origin and then sites."""
        costs = []
        for kind, hop in enumerate(self._hops):
            log_d, noise = (table[None, None, None] if kind == 2 else table[rows, None] for table in hop)
            spare = (None,) * (log_d.ndim - 2)
            load = np.exp(np.minimum(self._log_rates[rows][(..., *spare)] - log_d, _MOST_EXPONENT))
            costs.append(load + slopes[(..., None, *spare)] * noise)
        return costs

    def _shortest(self, costs: Sequence[Array], stay: Array, join: np.ufunc = np.add) -> Array:
        """The least cost of a route with no more swaps than there can be repeaters."""
        only, start, step, end = costs
        if not self._most_swaps:
            return only
        reached = join(start, stay)
        for _ in range(self._most_swaps - 1):
            further = join(join(reached[..., None], step).min(axis=-2), stay)
            if not (further < reached).any():
                break
            reached = np.minimum(reached, further)
        shortest: Array = np.minimum(only, join(reached, end).min(axis=-1))
        return shortest

    def _path(self, only: float, start: Array, step: Array, end: Array, stay: Array) -> list[int]:
        """The sites at which one such route swaps."""
        if not self._most_swaps:
            return []
        rounds = [start + stay]
        for _ in range(self._most_swaps - 1):
            further = (rounds[-1][:, None] + step).min(axis=0) + stay
            if not (further < rounds[-1]).any():
                break
            rounds.append(np.minimum(rounds[-1], further))
        path = [int((rounds[-1] + end).argmin())]
        if only <= rounds[-1][path[0]] + end[path[0]]:
            return []
        for later, earlier in zip(rounds[:0:-1], rounds[-2::-1], strict=True):
            if later[path[-1]] < earlier[path[-1]]:
                path.append(int((earlier + step[:, path[-1]]).argmin()))
        return path[::-1]

    def _noise(self, row: int, origin: int, path: list[int]) -> float:
        only, start, step, end = (hop.noise for hop in self._hops)
        if not path:
            return float(only[row, origin])
        inner = step[path[:-1], path[1:]].sum() + self._stay_noise[row, origin, path].sum()
        return float(start[row, origin, path[0]] + inner + end[row, origin, path[-1]])


def _best_hops(patching: Patching, built: Sequence[int]) -> Hops:
    """No link between two sites does better, whichever other sites get a repeater and stand in its way."""
    fibre, count = patching.fibre, len(patching.fibre.nodes)
    losses_db, lengths_km = np.full((2, count, count), math.inf)
    for (a, b), link in zip(fibre.link_ends, fibre.links, strict=True):
        losses_db[a, b] = losses_db[b, a] = link.total_loss_db
        lengths_km[a, b] = lengths_km[b, a] = link.length_km
    for site in set(range(count)) - set(built):
        np.minimum(losses_db, losses_db[:, [site]] + patching.bypass_loss_db + losses_db[site], out=losses_db)
        np.minimum(lengths_km, lengths_km[:, [site]] + lengths_km[site], out=lengths_km)
    hops = Hops(np.full((count, count), -1e9), np.full((count, count), MAX_LINK_NOISE))
    if not fibre.links:
        return hops
    hardware = extreme_hardware(fibre.links, best=True)
    surplus, own_noise = (
        max(link.log_rate_surplus for link in fibre.links),
        -log_werner(hardware.link_fidelity),
    )
    decay = [1 / node.coherence_time_s for node in fibre.nodes]
    for a, b in np.argwhere(np.triu(np.isfinite(losses_db), 1)).tolist():
        km = float(lengths_km[a, b])
        hops.log_d[a, b] = hops.log_d[b, a] = hardware.log_rate_constant(km, float(losses_db[a, b])) + surplus
        waiting = herald_wait_s(km, hardware.midpoint) * (decay[a] + decay[b])
        hops.noise[a, b] = hops.noise[b, a] = min(own_noise + waiting, MAX_LINK_NOISE)
    return hops


def _log(figure: float | None, absent: float) -> float:
    return math.log(figure) if figure else absent
