"""From a draft to a network."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from pyqroute.io.drafts.draft import Draft, LinkRecord
from pyqroute.io.rules.fibres import Fibre, fibre_of, own_parameters
from pyqroute.io.rules.lengths import Lengths
from pyqroute.io.rules.options import Options
from pyqroute.io.rules.parallel import merge
from pyqroute.io.rules.sites import Sites
from pyqroute.io.rules.usage import usage_notes
from pyqroute.io.text.wording import counted, described, listed, located, shown
from pyqroute.io.values.parameters import OF_NODES, stated_parameters
from pyqroute.model.demand import Demand
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network

_STEEP_DB_PER_KM = 20.0


def assemble(draft: Draft, options: Options, default_name: str) -> Network:
    """The network that `draft` describes, with a note for everything assumed, merged, dropped or unused."""
    if draft.lines:
        from pyqroute.io.rules.maps import with_lines_as_links

        draft = with_lines_as_links(draft, options.join_within_m)
    if not draft.links:
        raise InputError(f"It was read as {draft.format}, but has no links; add at least one.")
    notes = [f"Read as {draft.format}.", *draft.notes]
    with located("The graph"):
        hardware = replace(options.hardware, **stated_parameters(draft.graph_facts, OF_NODES, draft.notation))
    sites = Sites(draft, notes, hardware)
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
    links = merge(fibres, sites.nodes, options.parallel, notes)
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
    notes += usage_notes(draft, lengths.used_keys)
    demands = _demands(draft.demands, sites, dropped, notes)
    nodes = [node for node in sites.nodes.values() if node.id not in dropped]
    network = Network(nodes, links, draft.name or default_name, demands, repeater_hardware=hardware)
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
                continue
            own = own_parameters(record, draft.notation)
            if (length_km := lengths.of(record, source, target, own)) is None:
                unmeasured.append(record)
            else:
                fibres.append(fibre_of(record, length_km, options.hardware, own))
        except InputError as error:
            raise InputError(f"{record.place}: {error}" if record.place else str(error)) from None
    return fibres, unmeasured, loops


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
    if (steepest := max(link.loss_db_per_km for link in network.links)) > _STEEP_DB_PER_KM:
        notes.append(f"Warning: an attenuation is {steepest:g} dB/km, far above any fibre's; check its unit.")
    if (parts := len(set(network.components))) > 1:
        notes.append(f"The network is in {parts} parts that are not connected to one another.")
    return notes
