"""Merging the fibres between the same two nodes into one link, and saying what that gives up."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest

from pyqroute.io.rules.fibres import Fibre
from pyqroute.io.text.wording import counted, listed, shown
from pyqroute.model.elements import Link, Node, NodeId

_ROUNDING = 1e-9


def merge(fibres: Sequence[Fibre], nodes: Mapping[NodeId, Node], rule: str, notes: list[str]) -> list[Link]:
    """One link for each pair of nodes, in the order and direction first listed."""
    groups: dict[frozenset[NodeId], list[Fibre]] = {}
    for fibre in fibres:
        groups.setdefault(frozenset((fibre.link.source, fibre.link.target)), []).append(fibre)
    links, differing, forgone = [], [], []
    opposite = alongside = 0
    for group in groups.values():
        first = group[0].link
        if len(group) == 1:
            links.append(first)
            continue
        separate = _separate_fibres(group)
        opposite += len(group) - len(separate)
        alongside += len(separate) - 1
        decay_hz = 1 / nodes[first.source].coherence_time_s + 1 / nodes[first.target].coherence_time_s
        link = _pooled(separate, decay_hz) if rule == "pool" else min(separate, key=_shortest_then_best)
        links.append(replace(link, source=first.source, target=first.target))
        pair = f"{shown(first.source)} – {shown(first.target)}"
        longest = max(fibre.link.length_km for fibre in group)
        if not math.isclose(longest, link.length_km, rel_tol=_ROUNDING):
            differing.append(f"{pair} ({link.length_km:g} to {longest:g} km)")
        if losses := _shortfalls(link, [fibre.link for fibre in group], decay_hz):
            forgone.append(f"{pair} has {' and '.join(losses)}")
    if opposite:
        notes.append(f"Merged {counted(opposite, 'link')} listed again in the opposite direction.")
    if alongside:
        how = "adding up their rate constants" if rule == "pool" else "keeping the shortest of each pair"
        notes.append(f"Merged {counted(alongside, 'parallel link')}, {how}.")
    if differing:
        notes.append(f"Merged links differed in length, and the shortest is used: {listed(differing, 20)}.")
    if forgone:
        notes.append(
            f"Warning: a merged link is lossier or noisier than one of its fibres: {listed(forgone, 20)}. "
            "To use that fibre alone, remove the others between its nodes."
        )
    return links


def _separate_fibres(group: Sequence[Fibre]) -> list[Link]:
    """The physical fibres between two nodes. An arc and its opposite are one, and are never pooled."""
    start = group[0].link.source
    arcs = sorted((link for link, one_way in group if one_way), key=_shortest_then_best)
    pairs = zip_longest(
        (arc for arc in arcs if arc.source == start), (arc for arc in arcs if arc.source != start)
    )
    paired = [min(filter(None, pair), key=_shortest_then_best) for pair in pairs]
    return paired + [link for link, one_way in group if not one_way]


def _shortest_then_best(link: Link) -> tuple[float, float, float]:
    return link.length_km, -link.log_rate_constant, -link.link_fidelity


def _werner(link: Link, decay_hz: float) -> float:
    """The Werner parameter at no load, once the memories, which decay at `decay_hz`, have had the herald."""
    return (4 * link.link_fidelity - 1) / 3 * math.exp(-link.herald_wait_s * decay_hz)


def _pooled(fibres: Sequence[Link], decay_hz: float) -> Link:
    """The fibres run side by side at one load, so each makes a share of the pairs in proportion to its d.

    The mixture's Werner parameter is the mean under those shares. The link has the shortest fibre's
    length, so the others' longer or shorter waits go into its link_fidelity, as far as that can hold them.
    """
    shortest = min(fibres, key=_shortest_then_best)
    top = max(link.log_rate_constant for link in fibres)
    rates = [math.exp(link.log_rate_constant - top) for link in fibres]
    pooled = replace(shortest, log_rate_constant=top + math.log(sum(rates)))
    werners = [_werner(link, decay_hz) for link in fibres]
    survival = math.exp(-shortest.herald_wait_s * decay_hz)
    if len(set(werners)) == 1 or not survival:
        return pooled
    mean = sum(rate * werner for rate, werner in zip(rates, werners, strict=True)) / sum(rates)
    return replace(pooled, link_fidelity=(1 + 3 * min(1.0, max(_ROUNDING, mean / survival))) / 4)


def _shortfalls(link: Link, fibres: Sequence[Link], decay_hz: float) -> list[str]:
    """In what the merged link is worse than the best of its fibres."""
    found = []
    fastest = max(fibres, key=lambda fibre: fibre.log_rate_constant)
    if fastest.log_rate_constant > link.log_rate_constant + _ROUNDING:
        found.append(
            f"{link.rate_constant_hz:.4g} pairs/s against {fastest.rate_constant_hz:.4g} "
            f"on the {fastest.length_km:g} km fibre"
        )
    quietest = max(fibres, key=lambda fibre: _werner(fibre, decay_hz))
    kept, best = ((1 + 3 * _werner(fibre, decay_hz)) / 4 for fibre in (link, quietest))
    if best > kept + _ROUNDING:
        found.append(f"a fidelity of {kept:.6g} against {best:.6g} on the {quietest.length_km:g} km fibre")
    return found
