"""Seeded changes to certificates. None may take the proved bound below the enumeration's optimum."""

import copy
import math
import random
from dataclasses import replace

import pyqroute as qr
from pyqroute.audit.certificate.tree import proved_bound
from tests.drawn import KINDS, draw
from tests.enumeration import optimum

_ODD = (math.nan, math.inf, -math.inf, None, -1, 0, 1e-300, 1e30, 1e308, 10**400, "1", True, [], {})


def certified(seed, most_routings=300):
    """A drawn problem's certified solution, or None if there is none. Some stop early, and some branch."""
    drawn = draw(list(KINDS)[seed % len(KINDS)], seed, most_routings)
    parameters = qr.SearchParameters(enumeration=seed % 5 == 0)
    try:
        gap = 0.3 if seed % 7 == 0 else 1e-4
        return qr.solve(
            drawn.problem(), certify=True, gap=gap, threads=1, time_limit_s=5, parameters=parameters
        )
    except qr.InputError:
        return None


def _places(data):
    """Every container and key in JSON data, with long lists thinned lest they crowd out the rest."""
    keys = list(data) if isinstance(data, dict) else range(0, len(data), 1 + len(data) // 6)
    for key in keys:
        yield data, key
        if isinstance(data[key], dict | list):
            yield from _places(data[key])


def _pick(rng, data, fits):
    found = [(holder, key) for holder, key in _places(data) if fits(key, holder[key])]
    return rng.choice(found) if found else ({0: [0.0]}, 0)


def nudged_number(rng, certificate):
    holder, key = _pick(rng, certificate, lambda _, value: type(value) in (int, float))
    if type(holder[key]) is int:
        holder[key] += rng.choice([-3, -1, 1, 2])
    elif type(holder[key]) is float:
        holder[key] *= math.exp(rng.gauss(0, rng.choice([1e-3, 0.05, 1, 10])))


def scaled_multipliers(rng, certificate):
    holder, key = _pick(rng, certificate, lambda _, v: isinstance(v, list) and {*map(type, v)} == {float})
    factor, spread = rng.choice([0, 1e-12, 0.5, 0.97, 1, 1, 1.03, 2, 1e12]), rng.choice([0, 0.02, 0.3])
    holder[key] = [value * factor * math.exp(rng.gauss(0, spread)) for value in holder[key]]


def added_fees(rng, certificate):
    for node in certificate["nodes"]:
        if levels := node.get("levels"):
            place = [rng.randrange(len(levels[key])) for key in ("slopes", "rents")] + [rng.randrange(20)]
            size = rng.choice([0.01, 0.3, 10]) / (levels["fee_unit"] or 1)
            levels["fees"].append(place + [size * rng.random() for _ in range(rng.randint(1, 9))])


def odd_value(rng, certificate):
    holder, key = _pick(rng, certificate, lambda *_: True)
    holder[key] = copy.copy(rng.choice(_ODD))


def dropped_entry(rng, certificate):
    holder, key = _pick(rng, certificate, lambda *_: True)
    del holder[key]


def dropped_leaf(rng, certificate):
    """It is emptied, cut out, or passed over by its parent."""
    nodes = certificate["nodes"]
    index = rng.randrange(len(nodes))
    if split := nodes[index].pop("split", None):
        nodes[index]["next"] = split[rng.choice(["used", "unused"])]
    elif rng.random() < 0.5:
        nodes[index] = {}
    else:
        del nodes[index]


def swapped_decision(rng, certificate):
    if splits := [node["split"] for node in certificate["nodes"] if "split" in node]:
        split, other = rng.choice(splits), rng.choice(splits)
        split |= rng.choice(
            [
                {"used": split["unused"], "unused": split["used"]},
                {"arc": split["arc"] ^ 1},
                {"demand": other["demand"], "arc": other["arc"]},
                {"used": split["unused"]},
            ]
        )


def moved_cutoff(rng, certificate):
    node = rng.choice([node for node in certificate["nodes"] if "levels" in node] or [{}])
    node["cutoff"] = node.get("cutoff", 0.0) + rng.choice([-100, -1, -0.01, -1e-4, 0.01, 1])


def borrowed_proof(rng, certificate):
    giver, taker = rng.choice(certificate["nodes"]), rng.choice(certificate["nodes"])
    taker |= {key: copy.deepcopy(giver[key]) for key in ("levels", "tangent", "listed") if key in giver}


def easier_problem(rng, problem):
    """The same network with something made better or different, so that the optimum may well rise."""
    network, demands = problem.network, list(problem.demands)
    links, i = list(network.links), rng.randrange(len(demands))
    j, change = rng.randrange(len(links)), rng.randrange(6)
    if change == 0:
        links[j] = replace(links[j], log_rate_constant=links[j].log_rate_constant + 1, link_fidelity=1.0)
    elif change == 1:
        demands[i] = qr.Demand(demands[i].source, demands[i].target, "log-negativity", demands[i].weight)
    elif change == 2:
        demands[i] = replace(demands[i], source=demands[i].target, target=demands[i].source, route=None)
    elif change == 3:
        network = replace(network, nodes=[qr.Node(node.id) for node in network.nodes])
    elif change == 4:
        demands[i] = replace(demands[i], weight=demands[i].weight * rng.choice([0.3, 3]))
    else:
        a, b = rng.sample(range(len(network.nodes)), 2)
        links += [] if (a, b) in network.link_between else [qr.Link.of_fibre(a, b, 1.0)]
    return problem.replace(network=replace(network, links=links), demands=demands)


CHANGES = (
    nudged_number,
    scaled_multipliers,
    added_fees,
    odd_value,
    dropped_entry,
    dropped_leaf,
    swapped_decision,
    moved_cutoff,
    borrowed_proof,
)


def _margin(rng, problem, certificate, best):
    """The proved bound over the optimum, for the greatest weight. None if the certificate is refused."""
    try:
        # A forger would give a routing that falls short.
        bound = proved_bound(problem, certificate, max(best, -1e9) - rng.choice([1e-3, 0.3, 30]))
    except qr.InputError:
        return None
    scale = 1.0 if problem.objective == "max-min" else max(problem.weights)
    return (bound - best) / scale if best > -math.inf else math.inf


def tampered(solution, seed, count):
    """The name and the margin of `count` changes. One that lowers the bound is kept, as a forger would."""
    rng, problem, kept = random.Random(seed), solution.problem, solution.certificate
    best = optimum(problem)
    least = _margin(rng, problem, kept, best)
    for _ in range(count):
        if rng.random() < 0.15:
            other = easier_problem(rng, problem)
            yield "another problem", _margin(rng, other, kept, optimum(other))
            continue
        change, certificate = rng.choice(CHANGES), copy.deepcopy(kept)
        for _ in range(5):
            change(rng, certificate)
            if certificate != kept:
                break
        else:  # there is nothing of its kind to change
            (change := odd_value)(rng, certificate)
        margin = _margin(rng, problem, certificate, best)
        yield change.__name__.replace("_", " "), margin
        if margin is not None and margin < least and change not in (odd_value, dropped_entry):
            kept, least = certificate, margin
