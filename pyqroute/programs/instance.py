"""A problem as the flat, scaled arrays that every program and both engines take.

Every array is one-dimensional, contiguous, and int64 or float64. Indices start at 0.

Scaling. Each demand counts its rate in a unit of its own, and weights are divided by the largest,
so that solvers see numbers near 1 whatever the links' lengths. `Objective.log_utility` undoes both.

Clipping. A load is the σ that one unit of rate puts on a link. Loads above `MAX_LOAD` are lowered to
it, and those below `MIN_LOAD` to 0. Lowering a load only flatters a link, so upper bounds stay valid.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from pyqroute.model.problem import Path, Problem
from pyqroute.programs.estimators import Floats, lines
from pyqroute.programs.reach import Reach

Ints: TypeAlias = NDArray[np.int64]

MIN_LOAD = 1e-8
MAX_LOAD = 1e6


@dataclass(frozen=True)
class Objective:
    """What both MICPs maximise: Σ weights[i] (ln x_i + f_i), with x_i in the demand's unit.

    Attributes:
        weights: For each demand; the largest is 1.
        floors: For each demand, the least z that its fidelity floor allows, or minus infinity.
        min_log_werners: For each demand, the greater of its floor and the start of its lines. Finite.
        line_starts, line_stops: For each demand, the half-open range of its lines in the next two arrays.
        line_slopes, line_intercepts: f_i ≤ slope z_i + intercept. Demands of one measure share lines.
        log_units: For each demand, ln of its unit of rate in pairs per second.
        weight_unit: The largest of the problem's weights.
    """

    weights: Floats
    floors: Floats
    min_log_werners: Floats
    line_starts: Ints
    line_stops: Ints
    line_slopes: Floats
    line_intercepts: Floats
    log_units: Floats
    weight_unit: float

    def log_utility(self, scaled: float) -> float:
        """The log utility that a program's value or bound stands for."""
        return self.weight_unit * (scaled + float(self.weights @ self.log_units))


@dataclass(frozen=True)
class LinkInstance:
    """The data of the link MICP, its relaxation and the min-congestion LP.

    A *use* is a demand with a link that lies on one of its simple routes; it carries γ and v. An *arc*
    is a use in one direction; it carries x and y. Arcs into a demand's source or out of its target are
    left out. Uses and arcs are both sorted by demand. A demand's unit of rate is d on the worst link
    of its widest route, so on a single route x ≤ 1.

    Attributes:
        sources, targets: For each demand, a node.
        max_rates: For each demand, a bound on x even if it splits: the capacity of a cut.
        use_demands, use_links: For each use.
        use_loads: For each use, the demand's unit divided by the link's d. So x ≤ d y reads load x ≤ y.
        arc_uses, arc_tails, arc_heads: For each arc, its use and the nodes that it leaves and enters.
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

    @property
    def arc_demands(self) -> Ints:
        """For each arc, its demand."""
        return self.use_demands[self.arc_uses]


@dataclass(frozen=True)
class CongestionInstance:
    """The data of the min-congestion MICP and its relaxation.

    Demand i has λ_i hops at the fewest. Its unit of rate is d_(λ_i), so x ≤ 1. It crosses one link of
    constant d_(1) that it may share, and λ_i - 1 private *hops* of constants d_(1) … d_(λ_i - 1).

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


def link_instance(
    problem: Problem, estimator: str = "envelope", gap: float = 1e-4, paths: Sequence[Path] | None = None
) -> LinkInstance:
    """The arrays of `problem`, with lines fine enough for `gap`. `paths` holds each demand to one route."""
    network, reach = problem.network, Reach(problem)
    log_constants = reach.log_constants
    if paths is None:
        usable, log_units = reach.usable_links(), reach.log_widths()
    else:
        usable = [np.array([network.link_between[step] for step in pairwise(path)]) for path in paths]
        log_units = np.array([log_constants[links].min() for links in usable])
    use_demands = np.repeat(np.arange(len(usable)), [len(links) for links in usable])
    use_links = np.concatenate(usable)
    log_loads = log_units[use_demands] - log_constants[use_links]
    # The links no better than the unit form a cut, or a wider route would exist.
    max_rates = np.bincount(use_demands, np.exp(-np.abs(log_loads)) * (log_loads >= 0))

    sources, targets = np.array(problem.ends).T
    ends = np.array(network.link_ends)[use_links]
    arc_uses, tails, heads = np.repeat(np.arange(len(use_links)), 2), ends.ravel(), ends[:, ::-1].ravel()
    kept = (heads != sources[use_demands[arc_uses]]) & (tails != targets[use_demands[arc_uses]])
    return LinkInstance(
        objective=_objective(problem, log_units, estimator, gap),
        num_nodes=len(network.nodes),
        num_links=len(network.links),
        sources=_ints(sources),
        targets=_ints(targets),
        max_rates=max_rates.astype(np.float64),
        use_demands=_ints(use_demands),
        use_links=_ints(use_links),
        use_loads=_loads(log_loads),
        arc_uses=_ints(arc_uses[kept]),
        arc_tails=_ints(tails[kept]),
        arc_heads=_ints(heads[kept]),
    )


def congestion_instance(problem: Problem, congestion: int, gap: float = 1e-4) -> CongestionInstance:
    """The arrays of the paper's optimistic scenario, under the envelope."""
    reach = Reach(problem)
    ranked = np.sort(reach.log_constants[np.unique(np.concatenate(reach.usable_links()))])[::-1]
    hops = np.array([len(links) for links in reach.fewest_hops])
    log_units = ranked[hops - 1]
    hop_demands = np.repeat(np.arange(len(hops)), hops - 1)
    hop_constants = np.concatenate([ranked[: count - 1] for count in hops])
    return CongestionInstance(
        objective=_objective(problem, log_units, "envelope", gap),
        congestion=congestion,
        shared_loads=_loads(log_units - ranked[0]),
        hop_demands=_ints(hop_demands),
        hop_loads=_loads(log_units[hop_demands] - hop_constants),
    )


def _objective(problem: Problem, log_units: Floats, estimator: str, gap: float) -> Objective:
    weights = np.array(problem.weights)
    tolerance = min(max(gap / (3 * float(weights.sum())), 1e-6), 1e-4)  # the lines take a third of the gap
    forms = {measure: lines(measure, estimator, tolerance) for measure in problem.measures}
    stops = dict(zip(forms, np.cumsum([len(form.slopes) for form in forms.values()]), strict=True))
    floors = np.array(problem.log_werner_floors)
    return Objective(
        weights=weights / weights.max(),
        floors=floors,
        min_log_werners=np.maximum(floors, [forms[measure].start for measure in problem.measures]),
        line_starts=_ints(np.array([stops[name] - len(forms[name].slopes) for name in problem.measures])),
        line_stops=_ints(np.array([stops[name] for name in problem.measures])),
        line_slopes=np.concatenate([form.slopes for form in forms.values()]),
        line_intercepts=np.concatenate([form.intercepts for form in forms.values()]),
        log_units=log_units,
        weight_unit=float(weights.max()),
    )


def _loads(log_loads: Floats) -> Floats:
    loads = np.exp(np.clip(log_loads, math.log(MIN_LOAD) - 1, math.log(MAX_LOAD)))
    return np.where(loads < MIN_LOAD, 0.0, loads)


def _ints(values: NDArray[np.integer]) -> Ints:
    return np.ascontiguousarray(values, dtype=np.int64)
