"""From a draft to a network."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from pyqroute.io.draft import Draft, LinkRecord
from pyqroute.io.fields import HARDWARE_FIELDS, plain
from pyqroute.io.numbers import is_blank
from pyqroute.io.rules.fibres import Fibre, fibre_of, merge
from pyqroute.io.rules.lengths import Lengths
from pyqroute.io.rules.options import Options
from pyqroute.io.rules.sites import Sites
from pyqroute.io.wording import counted, described, listed, shown
from pyqroute.model.demand import Demand
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network


def assemble(draft: Draft, options: Options, default_name: str) -> Network:
    """The network that `draft` describes, with a note for everything assumed, merged, dropped or unused."""
    if not draft.links:
        raise InputError(f"It was read as {draft.format}, but has no links; add at least one.")
    notes = [f"Read as {draft.format}.", *draft.notes]
    sites = Sites(draft, notes)
    lengths = Lengths(draft, sites, options)
    fibres, unmeasured, loops = _fibres(draft, sites, lengths, options)

    if unmeasured and not (options.drop_unlocated and fibres):
        raise lengths.refusal(unmeasured)
    if not fibres:
        raise InputError("Every link is a self-loop; add a link between two different nodes.")
    notes += lengths.conclude()
    if loops:
        notes.append(
            f"Dropped {counted(len(loops), 'self-loop')}, at {listed(map(shown, dict.fromkeys(loops)))}."
        )
    links = merge(fibres, options.parallel, notes)
    sites.adopt_positions([(link.source, link.target, link.length_km) for link in links])
    notes += lengths.unconfirmed()

    # A node with no coordinates stays if a link of stated length needs it.
    linked = {end for link in links for end in (link.source, link.target)}
    dropped = {}
    if options.drop_unlocated and (unmeasured or lengths.computed):
        dropped = {i: node for i, node in sites.nodes.items() if node.latitude is None and i not in linked}
    if unmeasured:
        notes.append(f"Dropped {counted(len(unmeasured), 'link')} of unknown length.")
    if dropped:
        names = listed(map(described, dropped.values()), 40)
        notes.append(f"Dropped {counted(len(dropped), 'node')} with no coordinates: {names}.")
    notes += _attribute_notes(draft.links, lengths.used_keys)
    demands = _demands(draft.demands, sites, dropped, notes)
    nodes = [node for node in sites.nodes.values() if node.id not in dropped]
    network = Network(nodes, links, draft.name or default_name, demands)
    return replace(network, notes=notes + _shape_notes(network))


def demand_count_note(demands: Sequence[Demand]) -> str:
    """How many rows were read, and how many different pairs they name."""
    pairs = len({frozenset((demand.source, demand.target)) for demand in demands})
    repeats = (
        "; a pair listed again, in either direction, is a separate demand" if pairs < len(demands) else ""
    )
    return f"Read {counted(len(demands), 'demand')} between {counted(pairs, 'distinct pair')}{repeats}."


def _fibres(
    draft: Draft, sites: Sites, lengths: Lengths, options: Options
) -> tuple[list[Fibre], list[LinkRecord], list[NodeId]]:
    """The links that have a length, those that have none, and the nodes of self-loops."""
    fibres, unmeasured, loops = [], [], []
    for record in draft.links:
        try:
            source, target = sites.ends(record)
            record = record._replace(source=source.id, target=target.id)
            if source is target:
                loops.append(source.id)
            elif (length_km := lengths.of(record, source, target)) is None:
                unmeasured.append(record)
            else:
                fibres.append(fibre_of(record, length_km, options.hardware, draft.notation))
        except InputError as error:
            raise InputError(f"{record.place}: {error}" if record.place else str(error)) from None
    return fibres, unmeasured, loops


def _attribute_notes(links: Sequence[LinkRecord], length_keys: Collection[str]) -> list[str]:
    counts = Counter(key for link in links for key, value in link.attributes.items() if not is_blank(value))
    own = [
        f"{key} ({counted(count, 'link')})" for key, count in counts.items() if plain(key) in HARDWARE_FIELDS
    ]
    unused = [shown(key) for key in counts if plain(key) not in HARDWARE_FIELDS and key not in length_keys]
    notes = [f"Links' own hardware overrides the network's: {listed(own)}."] if own else []
    return notes + ([f"Unused link data: {listed(unused)}."] if unused else [])


def _demands(
    listed_demands: Sequence[Demand], sites: Sites, dropped: Collection[NodeId], notes: list[str]
) -> list[Demand]:
    demands = []
    for row, demand in enumerate(listed_demands, 1):
        source, target = sites.find(demand.source), sites.find(demand.target)
        if source is None or target is None:
            missing = demand.source if source is None else demand.target
            raise InputError(
                f"Demand {row} ends at the undeclared node {shown(missing)}; add the node or correct the id."
            )
        if source is not target and source.id not in dropped and target.id not in dropped:
            demands.append(replace(demand, source=source.id, target=target.id))
    if demands:
        notes.append(demand_count_note(demands))
    if lost := len(listed_demands) - len(demands):
        notes.append(f"Dropped {counted(lost, 'demand')} with equal ends or at a dropped node.")
    return demands


def _shape_notes(network: Network) -> list[str]:
    lengths = [link.length_km for link in network.links]
    notes = [f"The shortest link is {min(lengths):g} km and the longest {max(lengths):g} km."]
    if (parts := len(set(network.components))) > 1:
        notes.append(f"The network is in {parts} parts that are not connected to one another.")
    return notes
