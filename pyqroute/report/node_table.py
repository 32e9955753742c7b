"""What happens at each node: the demands that end and swap there, and those that are left out."""

from collections import Counter
from typing import NamedTuple

from pyqroute.report import numerals
from pyqroute.report.digest import Digest
from pyqroute.report.tables import Column, Table


class Traffic(NamedTuple):
    """Counts of demands, by the position of the node."""

    ending: Counter[int]
    swapping: Counter[int]
    left_out: Counter[int]

    def sentence(self, node: int) -> str:
        """Such as "45 demands end here and 3 swap here."."""
        ending, swapping = self.ending[node], self.swapping[node]
        text = f"{numerals.counted(ending, 'demand')} end{'s' * (ending == 1)} here"
        text += f" and {swapping:,} swap{'s' * (swapping == 1)} here." if swapping else "."
        return f"{text} Left out: {self.left_out[node]:,} more." if self.left_out[node] else text


def node_traffic(digest: Digest) -> Traffic:
    """How many demands end at each node, swap at it, or would end at it if they could be served."""
    solution = digest.solution
    return Traffic(
        Counter(end for ends in solution.problem.ends for end in ends),
        Counter(node for path in solution.evaluation.paths for node in path[1:-1]),
        Counter(end for ends in digest.left_out_ends for end in ends),
    )


def node_table(digest: Digest) -> Table:
    """A row for each node in use, the one where most demands end first."""
    traffic = node_traffic(digest)
    counts = {"ending": traffic.ending, "swapping": traffic.swapping, "left out": traffic.left_out}
    used = [site for site in digest.sites if any(count[site] for count in traffic)]
    shown = sorted(used, key=lambda site: -traffic.ending[site])
    columns = [Column("node", [digest.names[site] for site in shown], numeric=False)]
    columns += [Column(name, [f"{count[n]:,}" for n in shown]) for name, count in counts.items() if count]
    notes = ["The figures count demands."]
    return Table("Nodes in use", columns, notes, order=("ending", "descending"), nodes=shown)
