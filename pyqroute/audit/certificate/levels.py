"""The level bound: B* ≤ Σ T_j + Σ (Φ_i + V_i), and the routes that it rules out."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from pyqroute.audit.certificate.graph import Flags, Floats, Graph, Ints, Route
from pyqroute.audit.certificate.worth import Weights, intercepts

_MOST_RATES = 400  # at which one demand's costs are taken; with fewer, a value is only higher
_MOST_CELLS = 1_000_000  # held at once


class Multipliers(NamedTuple):
    """What a certificate gives for one level bound.

    Attributes:
        lowest, counts: For each link, the trial rate of its level 1, and how many levels it has.
        busy: Under the queued protocol the levels of every link. Then `lowest` is not used.
        fees: For each demand, runs of π: a link, the first level, and the fees from there on.
    """

    step: float
    lowest: Ints
    counts: Ints
    busy: Floats
    weights: Weights
    slopes: Floats
    rents: Floats
    fees: dict[int, list[tuple[int, int, Floats]]]


class LevelBound:
    """Both sides of the relaxation. Arrays have a row for each link and a column for each level."""

    def __init__(self, graph: Graph, given: Multipliers) -> None:
        self.graph, self.given = graph, given
        levels = np.arange(given.counts.max())
        self.exists = levels < given.counts[:, None]
        if graph.queued:
            self.loads = np.tile(given.busy, (len(graph.log_d), 1))
        else:
            log_loads = (given.lowest[:, None] + levels - 1) * given.step - graph.log_d[:, None]
            self.loads = np.exp(np.where(self.exists, log_loads, 0.0)) * (levels > 0)
        self.noises = self._broken_line()
        collected = self._fees([run for runs in given.fees.values() for run in runs])
        uncollected = np.maximum(given.rents[:, None] - collected, 0.0)
        self.prices = uncollected / np.where(levels > 0, self.loads, self.loads[:, 1:2])
        self.prices[:, 0] += self.prices[:, 1]
        self.takes = self._link_takes(collected)
        self.intercepts = intercepts(graph.problem, graph.max_noise, given.weights.w, given.slopes)

    def bound(self, values: Floats) -> float:
        """The bound on the objective, given each V_i."""
        if values.min() == -np.inf:
            return -math.inf
        terms, weights = np.concatenate([self.takes, self.intercepts, values]), self.given.weights
        # Loads come from logarithms, and lose digits as those grow.
        blurred = (self.takes.sum() + weights.w.sum()) * (1 + np.abs(self.graph.log_d).max() / 100)
        size = np.abs(terms).sum() + blurred + self.given.slopes @ self.graph.max_noise
        return weights.bound(math.fsum(terms), float(size))

    def _broken_line(self) -> Floats:
        """ẽ below e, or under the queued protocol ỹ below y."""
        left, right, graph = self.loads[:, :-1], self.loads[:, 1:], self.graph
        intervals = np.arange(left.shape[1])
        at_start = (intervals == 0) | (intervals >= self.given.counts[:, None] - 2)
        touch = np.minimum(np.where(at_start, left, (left + right) / 2), 1 - 1e-15)
        if graph.queued:
            value, slope = 1 / (1 - touch), 1 / (1 - touch) ** 2
        else:
            sizes = [len(spans) for spans in graph.spans]
            chains, firsts = np.repeat(np.arange(len(sizes)), sizes), np.cumsum([0, *sizes[:-1]])
            ratios = np.exp(graph.log_d[chains] - graph.link_log_d[np.concatenate(graph.spans)])[:, None]
            value = np.add.reduceat(-np.log1p(-touch[chains] * ratios), firsts)
            slope = np.add.reduceat(ratios / (1 - touch[chains] * ratios), firsts)
        line = np.full(self.loads.shape, np.inf)
        line[:, 1:] = np.where(self.exists[:, 1:], value + slope * (right - touch), np.inf)
        line[:, :-1] = np.minimum(
            line[:, :-1], np.where(self.exists[:, 1:], value + slope * (left - touch), np.inf)
        )
        return np.minimum.accumulate(line[:, ::-1], axis=1)[:, ::-1]

    def _fees(self, runs: Sequence[tuple[int, int, Floats]]) -> Floats:
        fees = np.zeros(self.loads.shape)
        for j, first, run in runs:
            fees[j, first : first + len(run)] += run
        return fees

    def _link_takes(self, collected: Floats) -> Floats:
        """T: the greatest chord plus θ (1 - θ) bulge, over all intervals."""
        takes = self.prices * self.loads + collected
        rise, bulge = np.diff(takes), np.maximum(-np.diff(self.prices), 0.0) * np.diff(self.loads)
        bulge = np.maximum(bulge, 1e-300)
        theta = 0.5 + np.clip(rise, -bulge, bulge) / (2 * bulge)
        peaks = takes[:, :-1] + theta * rise + theta * (1 - theta) * bulge
        return np.asarray(np.where(self.exists[:, 1:], peaks, 0.0).max(axis=1))

    def _arc_costs(self, i: int, origin: int, arcs: Ints) -> Callable[[Ints], Floats]:
        """The function from trial rates k to λ n + b c + h(k) for every arc. It is infinite but on `arcs`."""
        graph, given, slope = self.graph, self.given, self.given.slopes[i]
        noise, loss, decay = graph.hop_terms(i, origin)
        fixed = slope * noise + given.weights.b[i] * loss
        links, rows = np.unique(arcs // 2, return_inverse=True)
        if decay.any():  # then the two arcs of a link differ
            links, rows = arcs // 2, np.arange(len(arcs))
        noises, prices, log_d = self.noises[links], self.prices[links], graph.log_d[links, None]
        if graph.queued:
            noises = noises * (decay[arcs, None] if decay.any() else 0.0)
            too_noisy = _waiting_noise(noises) > graph.max_noise[i]
        else:
            too_noisy = noises > graph.room(i) + 1e-14
        closed = np.column_stack([too_noisy[:, 0], too_noisy[:, :-1]]) | ~self.exists[links]
        fees = np.where(closed, np.inf, self._fees(given.fees.get(i, ()))[links])

        def hop_costs(rates: Ints) -> Floats:
            paid = prices[:, None] * np.exp(np.minimum(rates * given.step - log_d, 10.0))[..., None]
            if graph.queued:
                paid = slope * _waiting_noise(noises[:, None] + paid / slope) + fees[:, None]
            else:
                paid += (slope * noises + fees)[:, None]
                above = (rates - given.lowest[links, None])[..., None]
                paid[(above > 0) & (np.arange(paid.shape[2]) <= above)] = np.inf
            # No true rate passes d, so none is rounded up from a trial rate that does.
            return np.where((rates - 1) * given.step > log_d + 1e-9, np.inf, paid.min(axis=2))

        def arc_costs(rates: Ints) -> Floats:
            parts = np.array_split(rates, min(len(rates), 1 + len(rates) * fees.size // _MOST_CELLS))
            costs = np.full((len(fixed), len(rates)), np.inf)
            costs[arcs] = fixed[arcs, None] + np.hstack([hop_costs(part) for part in parts])[rows]
            return costs

        return arc_costs

    def _values(self, i: int, rates: Ints, costs: Floats) -> tuple[Floats, Floats]:
        """For each row of D at these trial rates: b ln x - D at each, and a bound on it up to the next.

        Between neighbours D lies above its chord. Further apart, it is only known not to fall.
        """
        b, step = self.given.weights.b[i], self.given.step
        at_rates = b * rates * step - costs
        finite = costs[:, 1:] < np.inf
        rise = np.subtract(costs[:, 1:], costs[:, :-1], out=np.zeros(finite.shape), where=finite)
        per_x = np.maximum(rise, 1e-200) / math.expm1(step)
        factor = np.clip(b / per_x, 1.0, math.exp(step))
        gain = np.where(finite, b * np.log(factor) - per_x * (factor - 1), 0.0)
        return at_rates, at_rates[:, :-1] + np.where(np.diff(rates) == 1, gain, b * step * np.diff(rates))

    def _sweep(
        self, i: int, costs_at: Callable[[Ints], Floats], bar: Callable[[Floats], Floats | float]
    ) -> tuple[Ints, Floats]:
        """Trial rates, and a bound on each row's V. Rates are added wherever a row may pass its `bar`.

        At the highest rate all costs are infinite. At the lowest every x / d is 0, so no lower one is better.
        """
        step = self.given.step
        depths = np.append(4.0 ** np.arange(11, -1, -1), 0.0)
        rates = np.floor((self.graph.log_d.max() - depths) / step).astype(int) + 3
        costs = costs_at(rates)
        while True:
            at_rates, between = self._values(i, rates, costs)
            rounding = 1e-15 * np.abs(np.where(between > -np.inf, between, 0.0))
            promising = (bar(at_rates.max(axis=1)) < (between - rounding).T).any(axis=1) & (
                np.diff(rates) > 1
            )
            if not promising.any() or len(rates) > _MOST_RATES:
                return rates, between.max(axis=1)
            cuts = rates[:-1][promising, None] + np.diff(rates)[promising, None] * np.arange(1, 4) // 4
            new = np.setdiff1d(cuts, rates)
            order = np.argsort(np.append(rates, new))
            rates, costs = np.append(rates, new)[order], np.hstack([costs, costs_at(new)])[:, order]

    def _over_graph(self, i: int, origin: int, allowed: Flags) -> Callable[[Ints], Floats]:
        arc_costs = self._arc_costs(i, origin, np.flatnonzero(allowed))
        return lambda rates: self.graph.distances(i, origin, arc_costs(rates))[origin : origin + 1]

    def _over_list(self, i: int, routes: Sequence[Route]) -> Callable[[Ints], Floats]:
        """The rows are in the order of the routes, which must be grouped by origin."""
        groups: dict[int, list[Route]] = {}
        for route in routes:
            groups.setdefault(int(self.graph.tails[route[0]]), []).append(route)
        parts = []
        for origin, group in groups.items():
            arcs, firsts = np.concatenate(group), np.cumsum([0, *map(len, group[:-1])])
            parts.append((self._arc_costs(i, origin, np.unique(arcs)), arcs, firsts))
        return lambda rates: np.vstack(
            [np.add.reduceat(of(rates)[arcs], firsts) for of, arcs, firsts in parts]
        )

    def best_on_graph(self, i: int, allowed: Flags) -> float:
        """V_i over all routes on these arcs."""
        costs = [self._over_graph(i, origin, allowed) for origin in self.graph.origins(i)]
        return float(self._sweep(i, lambda rates: np.vstack([of(rates) for of in costs]), np.max)[1].max())

    def best_listed(self, i: int, routes: Sequence[Route]) -> float:
        """V_i over these routes."""
        return float(self._sweep(i, self._over_list(i, routes), np.max)[1].max())

    def above(self, i: int, routes: Sequence[Route], least: float) -> list[Route]:
        """Those of these routes whose V may pass `least`."""
        if not routes:
            return []
        values = self._sweep(
            i, self._over_list(i, routes), lambda best: np.where(best > least, np.inf, least)
        )[1]
        return [route for route, value in zip(routes, values, strict=True) if not value <= least]

    def routes_above(self, i: int, origin: int, allowed: Flags, least: float) -> list[Route]:
        """Among others, all routes from this origin on these arcs whose V passes `least`."""
        rates = self._sweep(i, self._over_graph(i, origin, allowed), lambda _: least)[0]
        costs = self._arc_costs(i, origin, np.flatnonzero(allowed))(rates)
        return self.graph.routes(
            i, origin, costs, lambda of: self._values(i, rates, of)[1].max(axis=1) > least
        )


def _waiting_noise(q: Floats) -> Floats:
    """G(q), which lies below g(√q)."""
    k = np.sqrt(q)
    near = np.minimum(k, 1.0)
    return np.asarray(2 * k + q / 2 + 0.08 * near * near * near)
