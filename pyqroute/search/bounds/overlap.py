"""The overlap bound, for listed routes that the demands pick in turn, under the simultaneous protocol.

It solves no rates. With a line above each F and a tangent below each link's noise, no routing
is worth more than Σ_i (credit(P_i) - b_i ln W_i), where W_i = Σ_k overlap(P_k, P_i).
"""

import math
from typing import NamedTuple

import numpy as np

from pyqroute.jit import FLOAT, INDEX, INT, Floats, Ints, Records, entry, inlined, kernel, record
from pyqroute.search.graph.graph import Graph, hop_terms
from pyqroute.search.graph.routes import Options
from pyqroute.search.graph.worth import intercept
from pyqroute.search.rates.routing import Routing

_ROUNDING = 1e-9  # for each unit of weight; it covers ln d up to its limit of 1e6

TURN = record(demand=INT, first=INDEX, end=INDEX, pick=INDEX, uncharged=FLOAT)
"""A demand picks among the options from `first` up to `end`."""

OPTION = record(rate_weight=FLOAT, slope=FLOAT, credit=FLOAT)


class Overlaps(NamedTuple):
    """The tables of the bound. The last four have a row for each number of turns taken.

    Attributes:
        overlap: What the first option adds to the second one's W.
        least, most: What the turns to come add to each option's W, at least and at most.
        met: What the turns taken have added.
        charge: What an option that is still to be picked would take off its turn's `uncharged` bound.
    """

    turns: Records
    options: Records
    overlap: Floats
    least: Floats
    most: Floats
    met: Floats
    charge: Floats


def new_overlaps(owners: Ints) -> Overlaps:
    """For options that come one demand after another, in the order of the turns."""
    first = np.flatnonzero(np.diff(owners, prepend=-1))
    turns = np.zeros(len(first), TURN)
    turns["demand"] = owners[first]
    turns["first"] = first
    turns["end"] = np.append(first[1:], len(owners))
    count = len(owners)
    return Overlaps(
        turns, np.empty(count, OPTION), np.empty((count, count)), *np.zeros((4, len(first) + 1, count))
    )


def is_sound(tables: Overlaps) -> bool:
    """Whether no number has left the range of a double. One that had could close a node wrongly."""
    return bool(
        np.isfinite(tables.options["credit"].sum() + tables.most[0].sum()) and tables.least[0].min() > 0
    )


@kernel
def _draw_lines(
    graph: Graph,
    listed: Options,
    tables: Overlaps,
    model: Routing,
    worth_weights: Floats,
    rate_weights: Floats,
) -> Floats:
    """Sets each option's line and credit, and gives what a unit of its rate adds to each link's noise.

    A route with more fixed noise than the model's has less room for load, and so gets a steeper line.
    """
    first, arcs = listed.routes
    added = np.zeros((len(graph.links), len(tables.options)))
    for turn in tables.turns:
        demand, flow = graph.demands[turn.demand], model.flows[turn.demand]
        w, b = worth_weights[turn.demand], rate_weights[turn.demand]
        lined_noise = -1.0
        height = 0.0
        slope = 0.0
        for at in range(turn.first, turn.end):
            route = arcs[first[at] : first[at + 1]]
            fixed_noise = 0.0
            loss = 0.0
            log_unit = math.inf  # the unit of its rate is the d of its weakest link
            for arc in route:
                hop_noise, hop_loss, _ = hop_terms(
                    graph.arcs[arc], graph.links[arc // 2], demand, demand.source
                )
                fixed_noise += hop_noise
                loss += hop_loss
                log_unit = min(log_unit, graph.links[arc // 2].log_d)
            if fixed_noise != lined_noise:
                lined_noise = fixed_noise
                slope = (
                    max(flow.slope, 1e-3 * w)
                    * (demand.max_noise - flow.fixed_noise)
                    / (demand.max_noise - fixed_noise)
                )
                height = w * (intercept(graph.pieces, demand, slope / w, 1e-7)[0] + _ROUNDING)
                height -= slope * fixed_noise * (1.0 - 1e-14)
            option = tables.options[at]
            option.rate_weight = b
            option.slope = slope
            option.credit = height + b * (log_unit - loss + math.log(b) - 1.0)
            for arc in route:
                link = model.traffic[arc // 2]
                added[arc // 2, at] = link.noise_slope * math.exp(log_unit - graph.links[arc // 2].log_d)
                option.credit += slope * (link.noise_slope * link.load - link.noise)
    return added


@entry
def tabulate(
    graph: Graph,
    listed: Options,
    tables: Overlaps,
    model: Routing,
    worth_weights: Floats,
    rate_weights: Floats,
    depth: int,
) -> None:
    """Fills in the tables with the lines and tangents of the routing `model`, after `depth` turns."""
    added = _draw_lines(graph, listed, tables, model, worth_weights, rate_weights)
    first, arcs = listed.routes
    overlap, least, most, count = tables.overlap, tables.least, tables.most, INDEX(len(tables.options))
    for row in range(len(tables.turns) - 1, -1, -1):
        turn = tables.turns[row]
        for other in range(count):
            least[row, other] = math.inf
            most[row, other] = 0.0
        for at in range(turn.first, turn.end):
            slope = tables.options[at].slope
            for other in range(count):
                overlap[at, other] = 0.0
            for h in range(first[at], first[at + 1]):
                j = INDEX(arcs[h] // 2)
                for other in range(count):
                    overlap[at, other] += slope * added[j, other]
            for other in range(count):
                least[row, other] = min(least[row, other], overlap[at, other])
                most[row, other] = max(most[row, other], overlap[at, other])
        for at in range(turn.first, turn.end):  # a route meets itself, and no other of its demand
            least[row, at] = overlap[at, at]
        for other in range(count):
            least[row, other] += least[row + 1, other]
            most[row, other] += most[row + 1, other]
    for row in range(depth):
        take_turn(tables, row)


@inlined
def take_turn(tables: Overlaps, depth: int) -> None:
    """Lets the option picked in this turn meet all others."""
    met, overlap, pick = tables.met, tables.overlap, tables.turns[depth].pick
    for other in range(INDEX(len(tables.options))):
        met[depth + 1, other] = met[depth, other] + overlap[pick, other]


@inlined
def charge_options(tables: Overlaps, depth: int) -> float:
    """Sets the charges of the options that are still open after `depth` turns, and gives the bound."""
    turns, options, overlap, least, most, met, charge = tables
    end = INDEX(len(options))
    first = turns[depth].first if depth < len(turns) else end
    bound = 0.0
    for other in range(first, end):
        charge[depth, other] = 0.0
    for earlier in range(depth):
        pick = turns[earlier].pick
        low = met[depth, pick] + least[depth, pick]
        high = met[depth, pick] + most[depth, pick]
        # No steeper than the chord of b ln W: logarithmic mean ≤ (arithmetic + 2 · geometric) / 3.
        chord = 6.0 * options[pick].rate_weight / (low + high + 4.0 * math.sqrt(low * high))
        bound += options[pick].credit - options[pick].rate_weight * math.log(low) + chord * least[depth, pick]
        for other in range(first, end):
            charge[depth, other] += chord * overlap[other, pick]
    for later in range(len(turns) - 1, depth - 1, -1):
        cheapest = math.inf
        for at in range(turns[later].first, turns[later].end):
            charge[depth, at] += (
                options[at].rate_weight * math.log(met[depth, at] + least[depth, at]) - options[at].credit
            )
            cheapest = min(cheapest, charge[depth, at])
        turns[later].uncharged = bound
        bound -= cheapest
    return bound
