"""A problem as the flat, scaled arrays that every program and both engines take.

Every array is one-dimensional, contiguous, and int64 or float64. Indices start at 0.

Scaling. Each demand counts its rate in a unit of its own, and weights are divided by the largest,
so that solvers see numbers near 1 whatever the links' lengths. `Objective.log_utility` undoes both.

Clipping. A load is the σ that one unit of rate puts on a link. Loads above `MAX_LOAD` are lowered to
it, and those below `MIN_LOAD` to 0. Lowering a load only flatters a link, so upper bounds stay valid.

Hardware. The programs' z is a demand's log Werner parameter *plus its least fixed noise*, so it runs up
to 0 on any hardware, and a demand that can barely be served keeps a range that solvers can resolve.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pyqroute.model.demand import UTILITY_TOLERANCE
from pyqroute.model.problem import Problem
from pyqroute.programs.estimators import Floats
from pyqroute.programs.fixed_terms import FixedTerms
from pyqroute.programs.reach import Reach
from pyqroute.programs.stand_ins import StandIns

Ints: TypeAlias = NDArray[np.int64]

MIN_LOAD = 1e-8
MAX_LOAD = 1e6
MIN_ROOM = 1e-6
"""A demand's least noise is lowered until it leaves this much room for load. That too only flatters."""

SHORTFALL_PRICE = 1000.0
"""Any price gives valid bounds. The optimum misses a `min_utility` that it could meet only if that gains more
than this, for each nat missed and with 1 as the largest weight. A higher price would strain the solvers."""


@dataclass(frozen=True)
class Objective:
    """What both MICPs maximise: Σ weights[i] (ln x_i + f_i), with x_i in its unit, less any swap loss.

    Attributes:
        weights: For each demand; the largest is 1.
        least_noises: For each demand, the fixed noise N of its quietest route, which its z leaves out.
        floors: For each demand, the least z that its fidelity floor allows, or minus infinity.
        min_log_werners: For each demand, the greater of its floor and the start of its lines. Finite.
        line_starts, line_stops: For each demand, the half-open range of its lines in the next two arrays.
        line_slopes, line_intercepts: f_i ≤ slope (z_i - least_noises[i]) + intercept. Demands share lines.
        log_units: For each demand, ln of its unit of rate in pairs per second.
        weight_unit: The largest of the problem's weights.
        log_max_rates, log_min_utilities: For each demand, in its unit; infinite if it has none.
        shortfall_price: What the objective loses for each nat by which the demand that is furthest from its
            `min_utility` misses it.
    """

    weights: Floats
    least_noises: Floats
    floors: Floats
    min_log_werners: Floats
    line_starts: Ints
    line_stops: Ints
    line_slopes: Floats
    line_intercepts: Floats
    log_units: Floats
    weight_unit: float
    log_max_rates: Floats
    log_min_utilities: Floats
    shortfall_price: float

    def log_utility(self, scaled: float) -> float:
        """The log utility that a program's value or bound stands for."""
        return self.weight_unit * (scaled + float(self.weights @ self.log_units))


@dataclass(frozen=True)
class LinkInstance:
    """The data of the link MICP, its relaxation and the min-congestion LP.

    A *use* is a demand with a link that lies on a simple route which its `route` and `avoid` allow; it
    carries γ and v. An *arc* is a use in one direction; it carries x and y. Arcs into a demand's source or
    out of its target are left out, and so are those that no route quiet enough to serve it can take. Uses
    and arcs are both sorted by demand. A demand's unit of rate is d on the worst link of its widest route
    that is quiet enough, so on a single route x ≤ 1.

    Attributes:
        sources, targets: For each demand, a node.
        max_rates: For each demand, a bound on x even if it splits: the capacity of a cut.
        use_demands, use_links: For each use.
        use_loads: For each use, the demand's unit divided by the link's d. So x ≤ d y reads load x ≤ y.
        arc_uses, arc_tails, arc_heads: For each arc, its use and the nodes that it leaves and enters.
        arc_noises: For each arc; along a route they add up to its N less the demand's least. So
            z = Σ v - Σ arc_noises y.
        arc_losses: For each arc, the swap loss at its tail, or 0 at the source. So C = Σ arc_losses y.
    """

    objective: Objective
    num_nodes: int
    num_links: int
    sources: Ints
    targets: Ints
    max_rates: Floats
    use_demands: Ints
    use_links: Ints
    use_loads: Floats
    arc_uses: Ints
    arc_tails: Ints
    arc_heads: Ints
    arc_noises: Floats
    arc_losses: Floats

    @property
    def arc_demands(self) -> Ints:
        """For each arc, its demand."""
        return self.use_demands[self.arc_uses]


@dataclass(frozen=True)
class CongestionInstance:
    """The data of the min-congestion MICP and its relaxation.

    Demand i has λ_i hops at the fewest. Its unit of rate is d_(λ_i), so x ≤ 1. It crosses one link of
    constant d_(1) that it may share, and λ_i - 1 private *hops* of constants d_(1) … d_(λ_i - 1).
    It has its least noise and its least swap loss, which is taken off the objective's `log_units`.

    Attributes:
        congestion: How many demands share that link: ⌈c⌉ from the min-congestion LP.
        shared_loads: For each demand, d_(λ_i) / d_(1).
        hop_demands: For each private hop, its demand; sorted.
        hop_loads: For each private hop j of demand i, d_(λ_i) / d_(j).
    """

    objective: Objective
    congestion: int
    shared_loads: Floats
    hop_demands: Ints
    hop_loads: Floats


class _Arcs(NamedTuple):
    """Arcs sorted by demand, with the two directions of a link side by side."""

    demands: Ints
    links: Ints
    tails: Ints
    heads: Ints
    noises: Floats

    def where(self, kept: NDArray[np.bool_]) -> "_Arcs":
        return _Arcs(
            self.demands[kept], self.links[kept], self.tails[kept], self.heads[kept], self.noises[kept]
        )


def link_instance(problem: Problem, estimator: str = "envelope", gap: float = 1e-4) -> LinkInstance:
    """The arrays of `problem`, with lines fine enough for `gap`."""
    network, reach = problem.network, Reach(problem)
    log_constants, terms = reach.log_constants, FixedTerms(problem)
    if network.is_ideal:
        arcs, log_units = _arcs_over(problem, reach.usable_links()), reach.log_widths()
        least_noises = np.zeros(len(log_units))
    else:
        arcs, least_noises = _open_arcs(problem, reach, terms), terms.least_noises()
        log_units = np.array([terms.log_width(demand) for demand in range(len(least_noises))])
    opens_use = (np.diff(arcs.demands, prepend=-1) != 0) | (np.diff(arcs.links, prepend=-1) != 0)
    use_demands, use_links = arcs.demands[opens_use], arcs.links[opens_use]
    log_loads = log_units[use_demands] - log_constants[use_links]
    # Every route that can serve crosses a link no better than the unit, or a wider one would exist.
    max_rates = np.bincount(use_demands, np.exp(-np.abs(log_loads)) * (log_loads >= 0))

    sources, targets = np.array(problem.ends).T
    return LinkInstance(
        objective=_objective(problem, log_units, least_noises, estimator, gap),
        num_nodes=len(network.nodes),
        num_links=len(network.links),
        sources=_ints(sources),
        targets=_ints(targets),
        max_rates=max_rates.astype(np.float64),
        use_demands=_ints(use_demands),
        use_links=_ints(use_links),
        use_loads=_loads(log_loads),
        arc_uses=_ints(np.cumsum(opens_use) - 1),
        arc_tails=_ints(arcs.tails),
        arc_heads=_ints(arcs.heads),
        arc_noises=arcs.noises,
        arc_losses=terms.losses(sources[arcs.demands], arcs.tails),
    )


def congestion_instance(problem: Problem, congestion: int, gap: float = 1e-4) -> CongestionInstance:
    """The arrays of the paper's optimistic scenario, under the envelope."""
    reach, terms = Reach(problem), FixedTerms(problem)
    if problem.network.is_ideal:
        usable, hops = np.concatenate(reach.usable_links()), np.array(list(map(len, reach.fewest_hops)))
        least_noises = least_losses = np.zeros(len(hops))
    else:
        usable, hops = _open_arcs(problem, reach, terms).links, terms.fewest_hops()
        least_noises, least_losses = terms.least_noises(), terms.least_losses()
    ranked = np.sort(reach.log_constants[np.unique(usable)])[::-1]
    log_units = ranked[hops - 1]
    hop_demands = np.repeat(np.arange(len(hops)), hops - 1)
    hop_constants = np.concatenate([ranked[: count - 1] for count in hops])
    return CongestionInstance(
        objective=_objective(problem, log_units - least_losses, least_noises, "envelope", gap),
        congestion=congestion,
        shared_loads=_loads(log_units - ranked[0]),
        hop_demands=_ints(hop_demands),
        hop_loads=_loads(log_units[hop_demands] - hop_constants),
    )


def _arcs_over(problem: Problem, usable: Sequence[Ints]) -> _Arcs:
    """Both directions of each demand's links, with no noise."""
    demands = np.repeat(np.arange(len(usable)), [2 * len(links) for links in usable])
    links = np.concatenate(usable)
    ends = np.array(problem.network.link_ends)[links]
    arcs = _Arcs(demands, links.repeat(2), ends.ravel(), ends[:, ::-1].ravel(), np.zeros(len(demands)))
    sources, targets = np.array(problem.ends).T
    return arcs.where((arcs.heads != sources[demands]) & (arcs.tails != targets[demands]))


def _open_arcs(problem: Problem, reach: Reach, terms: FixedTerms) -> _Arcs:
    """The arcs that the hardware leaves open, with their noises."""
    arcs = _arcs_over(problem, reach.usable_links())
    starts = np.searchsorted(arcs.demands, np.arange(len(problem.demands) + 1))
    for demand, own in enumerate(slice(*span) for span in pairwise(starts)):
        arcs.noises[own] = terms.excess_noises(demand, arcs.links[own], arcs.tails[own], arcs.heads[own])
    return arcs.where(np.isfinite(arcs.noises))


def _objective(
    problem: Problem, log_units: Floats, least_noises: Floats, estimator: str, gap: float
) -> Objective:
    weights = np.array(problem.weights)
    tolerance = min(max(gap / (3 * float(weights.sum())), 1e-6), 1e-4)  # the lines take a third of the gap
    least_noises = np.minimum(least_noises, np.maximum(-MIN_ROOM - np.array(problem.least_log_werners), 0.0))
    forms = StandIns(problem).lines(estimator, tolerance, least_noises.tolist())
    distinct = {id(form): form for form in forms}
    stops = dict(zip(distinct, np.cumsum([len(form.slopes) for form in distinct.values()]), strict=True))
    floors = np.array(problem.log_werner_floors)
    return Objective(
        weights=weights / weights.max(),
        least_noises=least_noises,
        floors=floors + least_noises,
        min_log_werners=np.maximum(floors, [form.start for form in forms]) + least_noises,
        line_starts=_ints(np.array([stops[id(form)] - len(form.slopes) for form in forms])),
        line_stops=_ints(np.array([stops[id(form)] for form in forms])),
        line_slopes=np.concatenate([form.slopes for form in distinct.values()]),
        line_intercepts=np.concatenate([form.intercepts for form in distinct.values()]),
        log_units=log_units,
        weight_unit=float(weights.max()),
        log_max_rates=np.array(problem.log_max_rates) - log_units,
        log_min_utilities=np.array(problem.log_min_utilities) - UTILITY_TOLERANCE - log_units,
        shortfall_price=SHORTFALL_PRICE,
    )


def _loads(log_loads: Floats) -> Floats:
    loads = np.exp(np.clip(log_loads, math.log(MIN_LOAD) - 1, math.log(MAX_LOAD)))
    return np.where(loads < MIN_LOAD, 0.0, loads)


def _ints(values: NDArray[np.integer]) -> Ints:
    return np.ascontiguousarray(values, dtype=np.int64)
