"""From a draft to a network."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from pyqroute.io.drafts.draft import Draft, LineRecord, LinkRecord, NodeRecord
from pyqroute.io.layouts.demands import DEMANDS, table_demands
from pyqroute.io.rules.fibres import Fibre, Measured, fibre_of, own_parameters, spliced
from pyqroute.io.rules.lengths import Lengths
from pyqroute.io.rules.open_fibre import doubtful_spans, with_networks_apart
from pyqroute.io.rules.options import MERGE_OPTION, Options
from pyqroute.io.rules.parallel import merge
from pyqroute.io.rules.sites import Sites
from pyqroute.io.rules.usage import usage_notes
from pyqroute.io.tables.data import data_table
from pyqroute.io.tables.lookup import Lookup
from pyqroute.io.tables.table import Table
from pyqroute.io.text.wording import counted, described, listed, located, shown
from pyqroute.io.values.nesting import flattened
from pyqroute.io.values.parameters import OF_NODES, stated_parameters
from pyqroute.model.demand import Demand
from pyqroute.model.elements import Node, NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network

UNLOCATED = "with no coordinates"
"""How the notes speak of the nodes that were dropped."""

_STEEP_DB_PER_KM = 20.0

_Record = TypeVar("_Record", NodeRecord, LinkRecord, LineRecord)


def assemble(draft: Draft, options: Options, default_name: str) -> Network:
    """The network that `draft` describes, with a note for everything assumed, merged, dropped or unused."""
    draft = with_networks_apart(_flat(draft))
    warnings = doubtful_spans(draft)
    if draft.lines:
        from pyqroute.io.rules.maps import with_lines_as_links

        draft = with_lines_as_links(draft, options)
    if not draft.links:
        raise InputError(f"It was read as {draft.format}, but has no links; add at least one.")
    notes = [f"Read as {draft.format}.", *draft.notes, *warnings]
    if options.merge_joints and not draft.joints:
        notes.append(f"{MERGE_OPTION} is unused, since no two lines of a map meet alone.")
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
        notes.append(f"Dropped {counted(len(dropped), 'node')} {UNLOCATED}: {names}.")
    notes += usage_notes(draft, lengths.used_keys)
    nodes = [node for node in sites.nodes.values() if node.id not in dropped and node.id not in draft.joints]
    network = Network(nodes, links, draft.name or default_name, repeater_hardware=hardware)
    demands = _own_demands(draft, network, list(dropped.values()), notes) if draft.demands else []
    return replace(network, demands=demands, notes=notes + _shape_notes(network))


def _flat(draft: Draft) -> Draft:
    """`draft` with what its records state in inner objects beside their other attributes."""

    def flat(record: _Record) -> _Record:
        if not any(isinstance(value, dict) for value in record.attributes.values()):
            return record
        with located(" – ".join(map(shown, record[: 1 if isinstance(record, NodeRecord) else 2]))):
            return record._replace(attributes=flattened(record.attributes))

    nodes = draft.nodes and [*map(flat, draft.nodes)]
    return replace(draft, nodes=nodes, links=[*map(flat, draft.links)], lines=[*map(flat, draft.lines)])


def _fibres(
    draft: Draft, sites: Sites, lengths: Lengths, options: Options
) -> tuple[list[Fibre], list[LinkRecord], list[NodeId]]:
    """The links that have a length, those that have none, and the nodes of self-loops."""
    pieces, fibres, unmeasured, loops = [], [], [], []
    for record in draft.links:
        with located(record.place):
            source, target = sites.ends(record)
            record = record._replace(source=source.id, target=target.id)
            own = {} if source is target else own_parameters(record, draft.notation)
            if (km := 0.0 if source is target else lengths.of(record, source, target, own)) is None:
                unmeasured.append(record)
            else:
                pieces.append(Measured(record, km, own))
    for link in spliced(pieces, draft.joints, options.hardware) if draft.joints else pieces:
        if link.record.source == link.record.target:
            loops.append(link.record.source)
        else:
            with located(link.record.place):
                fibres.append(fibre_of(link, options.hardware))
    return fibres, unmeasured, loops


def _own_demands(draft: Draft, network: Network, dropped: Sequence[Node], notes: list[str]) -> list[Demand]:
    nodes, gone = Lookup(network), Lookup(Network(dropped, []))
    if not isinstance(draft.demands, Table):
        return table_demands(data_table(draft.demands, DEMANDS, notes), nodes, notes, gone)
    # The user may bring other demands, so a fault in a sheet does not stop the network from loading.
    try:
        return table_demands(draft.demands, nodes, notes)
    except InputError as error:
        notes.append(f"Warning: the sheet of demands is unused. {error}")
        return []


def _shape_notes(network: Network) -> list[str]:
    lengths = [link.length_km for link in network.links]
    notes = [f"The shortest link is {min(lengths):g} km and the longest {max(lengths):g} km."]
    if (steepest := max(link.loss_db_per_km for link in network.links)) > _STEEP_DB_PER_KM:
        notes.append(f"Warning: an attenuation is {steepest:g} dB/km, far above any fibre's; check its unit.")
    if (parts := len(set(network.components))) > 1:
        notes.append(f"The network is in {parts} parts that are not connected to one another.")
    return notes
