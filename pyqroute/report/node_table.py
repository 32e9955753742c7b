"""What happens at each node: the demands that end and swap there, and the memories that they need."""

from collections import Counter
from typing import NamedTuple

from pyqroute.model.memories import SHARE_OF_TIME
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


def node_table(digest: Digest, most: int | None = None) -> Table:
    """A row for each node in use, or the first `most`: by memories if queued, or else by demands ending."""
    traffic, memories = node_traffic(digest), digest.memories
    counts = {"ending": traffic.ending, "swapping": traffic.swapping, "left out": traffic.left_out}
    used = [site for site in digest.sites if any(count[site] for count in traffic)]
    shown = sorted(used, key=lambda n: (-memories[n] if digest.queued else 0, -traffic.ending[n]))[:most]
    columns = [Column("node", [digest.names[site] for site in shown], numeric=False)]
    columns += [Column(name, [f"{count[n]:,}" for n in shown]) for name, count in counts.items() if count]
    columns.append(Column("memories", [numerals.unbounded(memories[n], whole=True) for n in shown]))
    enough = (
        f"enough for {SHARE_OF_TIME:.0%} of the time" if digest.queued else "one for each demand on each link"
    )
    notes = [f"Ending and swapping count demands. Memories: {enough}."]
    sites = set(digest.sites)
    if inner := max((count for n, count in enumerate(memories) if n not in sites), default=0):
        notes.append(f"The most at a repeater inside a chain: {numerals.unbounded(inner, whole=True)}.")
    title = "Nodes in use"
    if len(shown) < len(used):
        title = f"Nodes that need most memories ({len(shown)} of {len(used):,} in use)"
    order = ("memories" if digest.queued else "ending", "descending")
    return Table(title, columns, notes, order=order, nodes=shown)
