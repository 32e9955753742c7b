"""Places for nodes that have none, and elbow room for those too close together. Nothing here is random."""

import math
from collections.abc import Sequence
from statistics import median

import networkx as nx
import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]

_MOST_PAIRWISE = 800
"""The most nodes for the steps whose time and memory grow with the square of their number."""
_PIVOTS = 40
_GOLDEN_ANGLE = 2.399963


def lay_out(count: int, links: Sequence[tuple[int, int, float]]) -> Points:
    """Places for nodes 0 to `count` - 1, from (node, node, km) links. Longer links are drawn a bit longer."""
    typical = median([km for *_, km in links if km > 0] or [1.0])
    graph: nx.Graph[int] = nx.empty_graph(count)
    graph.add_weighted_edges_from((a, b, min(max(math.sqrt(km / typical), 0.7), 1.6)) for a, b, km in links)
    parts = sorted(map(sorted, nx.connected_components(graph)), key=len, reverse=True)
    drawings = [_lay_out_connected(nx.Graph(graph.subgraph(part)), part) for part in parts]

    points = np.zeros(count, complex)
    sizes = [complex(drawing.real.max() + 1, drawing.imag.max() + 1) for drawing in drawings]
    shelf = max(1.3 * math.sqrt(sum(size.real * size.imag for size in sizes)), *(size.real for size in sizes))
    corner, bottom = 0j, 0.0
    for part, drawing, size in zip(parts, drawings, sizes, strict=True):
        if corner.real + size.real > shelf:
            corner = complex(0, bottom)
        points[part] = drawing + corner
        bottom = max(bottom, corner.imag + size.imag)
        corner += size.real
    return points


def fill_in(points: Points, links: Sequence[tuple[int, int]]) -> Points:
    """`points` with each NaN moved among its neighbours, or below the rest if none of them has a place."""
    unknown = np.isnan(points)
    known = points[~unknown]
    points = np.where(unknown, complex(known.real.min(), known.imag.max() + 0.1 * np.ptp(known.imag)), points)
    ends = np.array([*links, *(pair[::-1] for pair in links)], dtype=int).reshape(-1, 2)
    degrees = np.bincount(ends[:, 0], minlength=len(points))
    free = unknown & (degrees > 0)
    for _ in range(200 if free.any() else 0):
        sums = np.zeros(len(points), complex)
        np.add.at(sums, ends[:, 0], points[ends[:, 1]])
        points[free] = (points[free] + sums[free] / degrees[free]) / 2
    return points


def typical_spacing(points: Points) -> float:
    """The median distance from a point to the nearest other, or infinity if there are too many to tell."""
    distinct = np.unique(points)
    if not 2 <= len(distinct) <= _MOST_PAIRWISE:
        return math.inf
    return float(np.median(np.partition(np.abs(distinct[:, None] - distinct), 1)[:, 1]))


def spread(points: Points, distance: float, corner: complex, size: complex) -> Points:
    """`points` nudged until they are about `distance` apart, staying inside the given box."""
    if len(points) > _MOST_PAIRWISE:
        return points
    points = points + 1e-3 * _sunflower(len(points))
    for _ in range(60):
        apart = points[:, None] - points
        lengths = np.abs(apart)
        np.fill_diagonal(lengths, distance)
        rows, columns = np.nonzero(lengths < 0.95 * distance)
        if not len(rows):
            break
        close = np.maximum(lengths[rows, columns], 1e-12)
        np.add.at(points, rows, 0.3 * apart[rows, columns] * (distance / close - 1))
        inside = points - corner
        points = corner + inside.real.clip(0, size.real) + 1j * inside.imag.clip(0, size.imag)
        points += 1e-3 * _sunflower(len(points))
    return points


def bow(start: complex, end: complex, nodes: Points, clearances: NDArray[np.float64]) -> list[complex]:
    """The inner points of an arc that keeps a link clear of the nodes beside it; none if straight will do."""
    length = abs(end - start)
    if len(nodes) > _MOST_PAIRWISE or length < 3 * clearances.min():
        return []
    relative = (nodes - start) / (end - start)
    beside = np.abs(relative.real - 0.5) < 0.42
    shares, offsets = relative.real[beside], relative.imag[beside] * length
    # Near an end no arc can get far away, so less is asked for there.
    reach = 4 * shares * (1 - shares)
    wanted = np.minimum(clearances[beside], 0.16 * length * np.sqrt(reach))
    heights = min(0.13 * length, 1.1 * clearances.max()) * np.array([0, 0.5, -0.5, 1, -1])
    shortfalls = np.maximum(1 - np.abs(offsets - np.outer(heights, reach)) / wanted, 0)
    best = int(np.argmin((shortfalls**2).sum(axis=1) + 0.04 * np.array([0, 1, 1, 2, 2])))
    # The first and last legs are long enough to reach out of the nodes' discs.
    first = min(26 / length, 0.3)
    steps = np.linspace(first, 1 - first, min(int(length / 24), 10) + 2) if best else np.empty(0)
    return list(
        map(complex, start + (end - start) * (steps + 4j * steps * (1 - steps) * heights[best] / length))
    )


def _lay_out_connected(graph: "nx.Graph[int]", nodes: list[int]) -> Points:
    """A drawing that lies flat, with its least x and y at 0."""
    if len(nodes) <= 2:
        return np.arange(len(nodes), dtype=complex)
    points = _pivot_scaling(graph, nodes)
    if len(nodes) <= _MOST_PAIRWISE:
        distances = np.array([_distances(graph, node, nodes) for node in nodes])
        points = _reduce_stress(points + 0.05 * _sunflower(len(nodes)) / math.sqrt(len(nodes)), distances)
    points -= points.mean()
    points *= np.exp(-0.5j * np.angle((points**2).sum()))
    points -= complex(points.real.min(), points.imag.min())
    return points


def _pivot_scaling(graph: "nx.Graph[int]", nodes: list[int]) -> Points:
    """Classical scaling of the distances to a few far-flung nodes (Brandes and Pich's pivot MDS)."""
    columns = [_distances(graph, nodes[0], nodes)]
    while len(columns) < min(_PIVOTS, len(nodes)):
        columns.append(_distances(graph, nodes[int(np.min(columns, axis=0).argmax())], nodes))
    squares = np.array(columns).T ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    vectors, values, _ = np.linalg.svd(centred, full_matrices=False)
    points: Points = vectors[:, :2] * np.sqrt(values[:2]) @ np.array([1, 1j])
    return points * float(columns[0].max() / np.abs(points - points[0]).max())


def _reduce_stress(points: Points, distances: NDArray[np.float64]) -> Points:
    """Stress majorisation: drawn distances approach those along the links, the near ones most closely."""
    weights = np.divide(1, distances**2, out=np.zeros_like(distances), where=distances > 0)
    # Adding a constant removes the Laplacian's null space, and leaves centred solutions as they are.
    solver = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / len(points))
    wanted = weights * distances
    for _ in range(150):
        pull = wanted / np.maximum(np.abs(points[:, None] - points), 1e-9)
        forces = pull.sum(axis=1) * points - (pull @ points.real + 1j * (pull @ points.imag))
        points, before = solver @ forces.real + 1j * (solver @ forces.imag), points
        if np.abs(points - before).max() < 1e-3:
            break
    return points


def _distances(graph: "nx.Graph[int]", start: int, nodes: list[int]) -> NDArray[np.float64]:
    found = nx.single_source_dijkstra_path_length(graph, start)
    return np.array([found[node] for node in nodes], dtype=float)


def _sunflower(count: int) -> Points:
    """Distinct small offsets in all directions, which break ties."""
    steps = np.arange(1, count + 1)
    return np.asarray(np.sqrt(steps) * np.exp(1j * _GOLDEN_ANGLE * steps), dtype=complex)
