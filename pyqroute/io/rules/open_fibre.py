"""The safeguards of the Open Fibre Data Standard, which hold for its JSON, GeoJSON and CSV forms alike."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from pyqroute.io.drafts.draft import Draft, LineRecord, LinkRecord
from pyqroute.io.drafts.records import is_true
from pyqroute.io.text.wording import counted, listed, shown
from pyqroute.io.values.fields import OFDS_NETWORK, plain
from pyqroute.io.values.numbers import is_blank
from pyqroute.model.errors import InputError

_NOT_WORKING = ("decommissioned", "inactive", "planned", "proposed", "underconstruction")

_Span = TypeVar("_Span", LinkRecord, LineRecord)


def with_networks_apart(draft: Draft) -> Draft:
    """`draft` with a prefix on each id that several of its networks use, since each network's are its own."""
    if not draft.is_open_fibre:
        return draft
    nodes = [*(draft.nodes or ()), *draft.node_facts]
    declared = dict.fromkeys(
        (_network(n.attributes), str(n.id)) for n in nodes if OFDS_NETWORK in n.attributes
    )
    listing = {network for network, _ in declared}
    members = dict(declared)
    for span in draft.spans:
        network = _network(span.attributes)
        for end in (end for end in (span.source, span.target) if end is not None):
            if network in listing and (network, str(end)) not in declared:
                raise InputError(
                    f"{span.place}: It ends at the undeclared node {shown(end)}; add it or correct the id."
                )
            members[network, str(end)] = None
    numbers = {network: n for n, network in enumerate(dict.fromkeys(key for key, _ in members), 1)}
    uses = Counter(identity for _, identity in members)

    def own(identity: Any, attributes: Mapping[str, Any]) -> Any:
        shared = identity is not None and uses[str(identity)] > 1 and _network(attributes) in numbers
        return f"{numbers[_network(attributes)]}/{identity}" if shared else identity

    def apart(span: _Span) -> _Span:
        rest = {k: v for k, v in span.attributes.items() if k not in (OFDS_NETWORK, "directed")}
        a, b = (own(end, span.attributes) for end in (span.source, span.target))
        return span._replace(
            source=a, target=b, attributes=rest, one_way=is_true(span.attributes.get("directed"))
        )

    note = (
        f"Its {len(numbers)} networks are read side by side. A node whose id is in several of them has "
        "its network's number in front, as in '2/1'."
    )
    return replace(
        draft,
        nodes=draft.nodes and [node._replace(id=own(node.id, node.attributes)) for node in draft.nodes],
        node_facts=[node._replace(id=own(node.id, node.attributes)) for node in draft.node_facts],
        links=[apart(link) for link in draft.links],
        lines=[apart(line) for line in draft.lines],
        notes=draft.notes + [note] * (len(numbers) > 1),
    )


def doubtful_spans(draft: Draft) -> list[str]:
    """A warning on the links whose status or medium says that they are no working fibre."""
    doubtful = []
    for span in draft.spans:
        faults = [
            shown(value)
            for key, value in span.attributes.items()
            if (plain(key) == "status" and plain(str(value)) in _NOT_WORKING)
            or (
                plain(key) == "transmissionmedium"
                and value
                and not is_blank(value)
                and "fib" not in str(value).lower()
            )
        ]
        if faults:
            doubtful.append(
                f"{span.place or f'{shown(span.source)} – {shown(span.target)}'} ({', '.join(faults)})"
            )
    warning = (
        f"Warning: kept {counted(len(doubtful), 'span')} that may not be working fibre: "
        f"{listed(doubtful, 5)}. Remove those that cannot carry photons."
    )
    return [warning] if doubtful else []


def _network(attributes: Mapping[str, Any]) -> str:
    return str(attributes.get(OFDS_NETWORK))
