"""Checks routes and floors, and recomputes the log utility, link by link on the user's own network.

It is `model.evaluation` with the checks added, compiled because in Python it took longer than a small solve.
"""

import math

from pyqroute.jit.cache import keyed_cache
from pyqroute.jit.decorators import entry, kernel
from pyqroute.jit.records import FloatBuffer, IntBuffer
from pyqroute.model import measures
from pyqroute.model.table import LOG_RATE_CONSTANT, MEASURE, MIN_FIDELITY, PER_DEMAND, PER_LINK, WEIGHT

SOUND, BAD_ROUTE, MISSED_FLOOR = 0, 1, 2

measure_at, fidelity = kernel(measures.measure_at), kernel(measures.fidelity)


@kernel
def _link_between(table: FloatBuffer, nodes: int, lists: IntBuffer, a: int, b: int) -> int:
    """The link from a to b, or -1. `lists` holds 1 + each node's last link end, then 1 + each end's next."""
    end = lists[a] - 1
    while end >= 0 and table[PER_LINK * (end >> 1) + 1 - (end & 1)] != b:
        end = lists[nodes + end] - 1
    return end >> 1


with keyed_cache():

    @entry
    def recompute(
        table: FloatBuffer,
        links: int,
        nodes: int,
        demands: int,
        stop_count: int,
        stops: IntBuffer,
        ends: IntBuffer,
        log_rates: FloatBuffer,
        lists: IntBuffer,
        loads: FloatBuffer,
    ) -> tuple[int, int, float, float]:
        """The first fault and its demand, the log utility, and the size that its rounding errors go by.

        `lists` and `loads` are zeros: two for each node and each link, and one for each link.
        """
        for end in range(2 * links):
            node = int(table[PER_LINK * (end >> 1) + (end & 1)])
            lists[nodes + end], lists[node] = lists[node], end + 1

        start, visitor = 0, nodes + 2 * links
        for i in range(demands):
            row, end = PER_LINK * links + PER_DEMAND * i, ends[i]
            if (
                not start < end <= stop_count
                or stops[start] != table[row]
                or stops[end - 1] != table[row + 1]
            ):
                return BAD_ROUTE, i, 0.0, 0.0
            lists[visitor + stops[start]] = i + 1
            for s in range(start + 1, end):
                j = _link_between(table, nodes, lists, stops[s - 1], stops[s])
                if j < 0 or lists[visitor + stops[s]] == i + 1:
                    return BAD_ROUTE, i, 0.0, 0.0
                lists[visitor + stops[s]] = i + 1
                log_load = log_rates[i] - table[PER_LINK * j + LOG_RATE_CONSTANT]
                loads[j] += math.exp(log_load) if log_load < 0.0 else math.inf
            start = end

        for j in range(links):
            loads[j] = math.log1p(-loads[j]) if loads[j] < 1.0 else -math.inf
        start, log_utility, size = 0, 0.0, 0.0
        for i in range(demands):
            row, z = PER_LINK * links + PER_DEMAND * i, 0.0
            for s in range(start + 1, ends[i]):
                z += loads[_link_between(table, nodes, lists, stops[s - 1], stops[s])]
            if fidelity(z) < table[row + MIN_FIDELITY]:
                return MISSED_FLOOR, i, 0.0, 0.0
            f = measure_at(int(table[row + MEASURE]), z)
            term = log_rates[i] + (math.log(f) if f > 0.0 else -math.inf)
            log_utility += table[row + WEIGHT] * term
            size += table[row + WEIGHT] * (1.0 + abs(term))
            start = ends[i]
        return SOUND, 0, log_utility, size
