"""SeQUeNCe's topology JSON, whose distances are in metres."""

from collections.abc import Mapping
from typing import Any

from pyqroute.io.draft import Draft, LinkRecord, NodeRecord
from pyqroute.io.fields import by_plain_name
from pyqroute.io.formats.records import fibre_length, identity, records, unused_loss_note
from pyqroute.io.wording import counted, located, shown
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError


def read_sequence(document: Mapping[str, Any]) -> Draft:
    """The draft of a document, by plain names, that has `nodes` and `qchannels` or `qconnections`."""
    nodes = []
    halves: dict[NodeId, list[tuple[NodeId, float]]] = {}
    for number, record in enumerate(map(by_plain_name, records(document, "nodes")), 1):
        name = identity(record, "name", f"Node {number}")
        if "bsm" in str(record.get("type")).lower():
            halves[name] = []
        else:
            nodes.append(NodeRecord(name, {}))

    links, attenuations = [], []
    for key, end_keys in (("qconnections", ("node1", "node2")), ("qchannels", ("source", "destination"))):
        for number, record in enumerate(map(by_plain_name, records(document, key)), 1):
            a, b = (identity(record, end, f"Entry {number} of {key!r}") for end in end_keys)
            with located(f"Channel {shown(a)} – {shown(b)}"):
                metres = fibre_length(record.get("distance"), "distance")
                if a in halves and b in halves:
                    raise InputError("It joins two BSM nodes; end it at a router.")
            attenuations.append(record.get("attenuation"))
            if a in halves or b in halves:
                halves[a if a in halves else b].append((b if a in halves else a, metres))
            else:
                links.append(LinkRecord(a, b, {"distance": metres}, key == "qchannels"))
    for name, channels in halves.items():
        if len(channels) != 2:
            raise InputError(
                f"The BSM node {shown(name)} has {counted(len(channels), 'quantum channel')}; "
                "give it exactly two, one from each router."
            )
        (a, first), (b, second) = channels
        links.append(LinkRecord(a, b, {"distance": first + second}))

    notes = [f"Joined the two channels into each of {counted(len(halves), 'BSM node')}."] if halves else []
    if document.get("cchannels") or document.get("cconnections"):
        notes.append("The classical channels are not fibre links, and are unused.")
    notes += unused_loss_note(attenuations, "attenuation", 1000)
    return Draft("SeQUeNCe JSON", nodes, links, notes=notes, length_unit="m")
