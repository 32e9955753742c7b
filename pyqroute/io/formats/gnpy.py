"""GNPy's network JSON: ROADMs, joined by one-way chains of fibres, amplifiers and joints."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from pyqroute.io.drafts.draft import Draft, LinkRecord, NodeRecord
from pyqroute.io.drafts.records import identity, keys_of, records, section
from pyqroute.io.text.wording import counted, listed, located, shown
from pyqroute.io.values.fields import UNITS_PER_KM, by_plain_name, known_unit
from pyqroute.io.values.parameters import parameter_field
from pyqroute.io.values.stretches import Stretch, in_series, stated_figure, stretch
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError

_FIBRES = ("fiber", "ramanfiber")
_NO_LENGTH = ("edfa", "multiband_amplifier", "fused")


class _Element(NamedTuple):
    kind: str
    params: Mapping[str, Any]
    location: Mapping[str, Any]


def recognises(data: object) -> bool:
    """An object with `elements` and `connections`, plain or wrapped."""
    return {"elements", "connections"} <= _unwrapped(data).keys()


def read(data: object) -> Draft:
    """The draft of a document that is recognised."""
    document = _unwrapped(data)
    elements = _elements(document)
    onward = _connections(document, elements)
    roadms = [uid for uid, element in elements.items() if element.kind == "roadm"]
    if not roadms:
        raise InputError("It is a GNPy file with no Roadm element, so it has no nodes; add one at each site.")
    links = []
    walked: set[NodeId] = set()
    crossed: set[NodeId] = set()
    for start in roadms:
        for first in onward[start]:
            *chain, end = _chain(first, elements, onward, walked)
            if elements[end].kind == "roadm":
                crossed.update(chain)
                parts = [_stretch(uid, elements[uid]) for uid in chain]
                with located(f"Link {shown(start)} – {shown(end)}"):
                    own = {"length_km": sum(part.km for part in parts)} | in_series(parts)
                links.append(LinkRecord(start, end, own, True))
    notes = ["The nodes are the ROADMs, and each link is the sum of the fibre spans between two of them."]
    spans = {uid: element for uid, element in elements.items() if element.kind in _FIBRES}
    if loose := [shown(uid) for uid in spans if uid not in crossed]:
        notes.append(
            f"Left out {counted(len(loose), 'fibre')} on no chain between ROADMs: {listed(loose, 5)}."
        )
    if spectral := [shown(uid) for uid, span in spans.items() if _is_spectral(span.params)]:
        notes.append(
            f"Warning: a loss_coef that depends on the frequency is unused, at {listed(spectral, 5)}; "
            "give the one number for your wavelength."
        )
    name = document.get("networkname")
    nodes = [_node(uid, elements[uid]) for uid in roadms]
    return Draft("GNPy JSON", nodes, links, name if isinstance(name, str) else None, notes=notes)


def _unwrapped(data: object) -> dict[str, Any]:
    document = keys_of(data)
    return section(document, "gnpynetworktopologytopology") or document


def _elements(document: Mapping[str, Any]) -> dict[NodeId, _Element]:
    elements = {}
    for number, record in enumerate(map(by_plain_name, records(document, "elements")), 1):
        uid = identity(record, "uid", f"Element {number}")
        if uid in elements:
            raise InputError(f"Two elements have the uid {shown(uid)}; give each its own.")
        # The wrapped form puts its module's name before the type.
        kind = str(record.get("type")).rpartition(":")[2].strip().lower()
        elements[uid] = _Element(
            kind, section(record, "params"), section(section(record, "metadata"), "location")
        )
    return elements


def _connections(
    document: Mapping[str, Any], elements: Mapping[NodeId, _Element]
) -> dict[NodeId, list[NodeId]]:
    onward: dict[NodeId, dict[NodeId, None]] = defaultdict(dict)
    for number, record in enumerate(map(by_plain_name, records(document, "connections")), 1):
        ends = [identity(record, end, f"Connection {number}") for end in ("from_node", "to_node")]
        for end in ends:
            if end not in elements:
                raise InputError(f"Connection {number} names the undeclared element {shown(end)}; add it.")
        onward[ends[0]][ends[1]] = None
    return {uid: list(onward[uid]) for uid in elements}


def _chain(
    uid: NodeId,
    elements: Mapping[NodeId, _Element],
    onward: Mapping[NodeId, list[NodeId]],
    walked: set[NodeId],
) -> list[NodeId]:
    """The elements from `uid` up to the next ROADM or transceiver, which comes last."""
    chain = []
    while (element := elements[uid]).kind not in ("roadm", "transceiver"):
        if element.kind not in _FIBRES + _NO_LENGTH and "amplifier" not in element.kind:
            raise InputError(
                f"Element {shown(uid)} has the unknown type {shown(element.kind)}, "
                "so its length is in doubt; "
                "use Fiber, RamanFiber, Edfa, Multiband_amplifier or Fused."
            )
        if uid in walked or len(onward[uid]) != 1:
            fault = "leads nowhere" if not onward[uid] else "is on more than one chain, or on a loop"
            raise InputError(f"Element {shown(uid)} {fault}; give it one connection in and one out.")
        walked.add(uid)
        chain.append(uid)
        uid = onward[uid][0]
    return [*chain, uid]


def _is_spectral(params: Mapping[str, Any]) -> bool:
    return isinstance(params.get("losscoef"), Mapping | list) or "losscoefperfrequency" in params


def _stretch(uid: NodeId, element: _Element) -> Stretch:
    """Amplifiers, and the attenuators that pad their input, have no place on a quantum link."""
    params = element.params
    with located(f"{'Fibre' if element.kind in _FIBRES else 'Joint'} {shown(uid)}"):
        if element.kind not in _FIBRES:
            return stretch(0, {}, {"loss": params.get("loss")} if element.kind == "fused" else {})
        unit = known_unit(params.get("lengthunits", "km"))
        km = stated_figure(params.get("length"), "params.length") / UNITS_PER_KM[unit]
        lumps = enumerate(map(by_plain_name, records(params, "lumpedlosses")), 1)
        connectors = {"con_in": params.get("conin"), "con_out": params.get("conout")}
        connectors |= {f"lumped loss {number}": lump.get("loss") for number, lump in lumps}
        return stretch(km, {**params, "losscoef": None} if _is_spectral(params) else params, connectors)


def _node(uid: NodeId, roadm: _Element) -> NodeRecord:
    """A ROADM. Its location is often a sketch, so it is only a position on a drawing."""
    place = roadm.location
    own = {key: value for key, value in roadm.params.items() if parameter_field(key)}
    return NodeRecord(
        uid, {"name": place.get("city"), "x": place.get("longitude"), "y": place.get("latitude")} | own
    )
