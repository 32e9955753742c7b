"""SeQUeNCe's topology JSON, whose distances are in metres."""

from pyqroute.io.drafts.draft import Draft, LinkRecord, NodeRecord
from pyqroute.io.drafts.records import identity, keys_of, records
from pyqroute.io.text.wording import counted, located, shown
from pyqroute.io.values.fields import by_plain_name
from pyqroute.io.values.stretches import Stretch, in_series, stated_figure, stretch
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError


def recognises(data: object) -> bool:
    """An object with `nodes`, and `qchannels` or `qconnections`."""
    document = keys_of(data)
    return "nodes" in document and ("qchannels" in document or "qconnections" in document)


def read(data: object) -> Draft:
    """The draft of a document that is recognised."""
    document = keys_of(data)
    nodes = []
    halves: dict[NodeId, list[tuple[NodeId, float, Stretch]]] = {}
    for number, record in enumerate(records(document, "nodes"), 1):
        facts = by_plain_name(record)
        name = identity(facts, "name", f"Node {number}")
        if "bsm" in str(facts.get("type")).lower():
            halves[name] = []
        else:
            nodes.append(NodeRecord(name, {**record, "name": None}))

    links = []
    for key, end_keys in (("qconnections", ("node1", "node2")), ("qchannels", ("source", "destination"))):
        for number, record in enumerate(records(document, key), 1):
            facts = by_plain_name(record)
            a, b = (identity(facts, end, f"Entry {number} of {key!r}") for end in end_keys)
            with located(f"Channel {shown(a)} – {shown(b)}"):
                metres = stated_figure(facts.get("distance"), "distance")
                fibre = stretch(metres / 1000, {**record, "attenuation (dB/m)": facts.get("attenuation")}, {})
                if a in halves and b in halves:
                    raise InputError("It joins two BSM nodes; end it at a router.")
            if a in halves or b in halves:
                halves[a if a in halves else b].append((b if a in halves else a, metres, fibre))
            else:
                links.append(LinkRecord(a, b, {"distance": metres, **fibre.own}, key == "qchannels"))
    for name, channels in halves.items():
        if len(channels) != 2:
            raise InputError(
                f"The BSM node {shown(name)} has {counted(len(channels), 'quantum channel')}; "
                "give it exactly two, one from each router."
            )
        (a, b), distances, fibres = zip(*channels, strict=True)
        with located(f"The BSM node {shown(name)}"):
            links.append(LinkRecord(a, b, {"distance": sum(distances), **in_series(fibres)}))

    notes = [f"Joined the two channels into each of {counted(len(halves), 'BSM node')}."] if halves else []
    if document.get("cchannels") or document.get("cconnections"):
        notes.append("The classical channels are not fibre links, and are unused.")
    return Draft("SeQUeNCe JSON", nodes, links, notes=notes, length_unit="m")
