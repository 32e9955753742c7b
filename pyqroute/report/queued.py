"""What an operator sets and needs under the queued protocol."""

import math
from collections.abc import Sequence
from itertools import pairwise

from pyqroute.report import numerals
from pyqroute.report.digest import Digest
from pyqroute.report.tables import Column, Table


def hop_count(digest: Digest) -> int:
    """How many rows `hop_table` has for all demands."""
    return sum(route.hops for route in digest.routes)


def hop_table(digest: Digest, shown: Sequence[int] | None = None) -> Table:
    """A row for each link of each route, or of the routes at the positions `shown`, from its origin on."""
    solution, evaluation = digest.solution, digest.solution.evaluation
    demands, rows = [], []
    for i in range(len(digest.routes)) if shown is None else shown:
        way = -1 if evaluation.from_target[i] else 1
        hops = zip(
            pairwise(solution.problem.network.position(node) for node in solution.routes[i][::way]),
            evaluation.route_links[i][::way],
            solution.log_settings[i][::way],
            evaluation.waits_s[i][::way],
            strict=True,
        )
        for step, (ends, link, log_setting, wait_s) in enumerate(hops, start=1):
            demands.append(i)
            rows.append(
                (
                    str(i + 1),
                    str(step),
                    *(digest.name_of(solution.problem.network.nodes[end].id) for end in ends),
                    numerals.from_log(log_setting + math.log(0.75), 3),
                    numerals.load(evaluation.loads[link]),
                    numerals.unbounded(wait_s),
                )
            )
    headings = ("#", "step", "from", "to", "bright state", "load", "wait s")
    cells = zip(headings, zip(*rows, strict=True), strict=True)
    columns = [Column(heading, column, heading not in ("from", "to")) for heading, column in cells]
    notes = ["A request takes its steps from its origin. Wait: the mean time until it has that link's pair."]
    return Table("Hops", columns, notes, hops_of=demands)
