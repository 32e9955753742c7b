"""Notes on which of the links' and nodes' attributes were used, and warnings on near misses."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from pyqroute.io.drafts.draft import Draft
from pyqroute.io.rules.node_facts import unread
from pyqroute.io.text.wording import counted, listed, shown
from pyqroute.io.values.fields import plain
from pyqroute.io.values.numbers import blank_notes, is_blank
from pyqroute.io.values.parameters import (
    OF_LINKS,
    OF_NODES,
    likely_parameter,
    names_parameter,
    parameter_field,
    truth,
)

_MOST_HINTS = 200


def usage_notes(draft: Draft, length_keys: Collection[str]) -> list[str]:
    """What overrides the network's hardware, what is unused, and what may have been meant to be used."""
    of_links = _counts(link.attributes for link in draft.links)
    nodes = [*(draft.nodes or ()), *draft.node_facts]
    of_nodes = _counts(node.attributes for node in nodes)
    notes = []
    for kind, counts, names in (("link", of_links, OF_LINKS), ("node", of_nodes, OF_NODES)):
        own = [
            _use(key, counted(count, kind)) for key, count in counts.items() if names_parameter(key, names)
        ]
        if own:
            notes.append(f"{kind.title()}s' own hardware overrides the network's: {listed(own)}.")
    if own := [key for key in draft.graph_facts if names_parameter(key, OF_NODES)]:
        notes.append(f"The graph's own hardware overrides the network's: {listed(map(shown, own))}.")
    unused = [key for key in of_links if not names_parameter(key, OF_LINKS) and key not in length_keys]
    idle = [key for key in unread(of_nodes) if not names_parameter(key, OF_NODES)]
    for kind, keys in (("link", unused), ("node", idle)):
        notes += [f"Unused {kind} data: {listed(map(shown, keys), 40)}."] if keys else []
    if closed := sum(
        plain(key) == "accesspoint" and truth(value) is False
        for node in nodes
        for key, value in node.attributes.items()
    ):
        notes.append(f"A node whose accessPoint is false swaps, but is no user. That holds for {closed}.")
    cells = (
        cell for records in (draft.links, nodes) for record in records for cell in record.attributes.items()
    )
    notes += blank_notes(cell for cell in cells if parameter_field(cell[0]) or cell[0] in length_keys)
    misses = [
        *_misses(unused, "links"),
        *_misses(idle, "nodes"),
        *(
            f"{shown(key)} of the graph (give it to each link)"
            for key in draft.graph_facts
            if names_parameter(key, OF_LINKS)
        ),
    ]
    return notes + ([f"Warning: these have no effect: {listed(misses)}."] if misses else [])


def _counts(records: Iterable[Mapping[Any, Any]]) -> Counter[str]:
    return Counter(str(key) for record in records for key, value in record.items() if not is_blank(value))


def _use(key: str, count: str) -> str:
    field = parameter_field(key)
    return (
        f"{key} ({count})"
        if field is None or key == field.name
        else f"{shown(key)} as {field.name} ({count})"
    )


def _misses(keys: list[str], owners: str) -> Iterable[str]:
    for key in keys[:_MOST_HINTS]:
        if parameter_field(key):
            other = "nodes, in a table of nodes" if owners == "links" else "links"
            yield f"{shown(key)} of the {owners} (give it to the {other})"
        elif meant := likely_parameter(key):
            yield f"{shown(key)} of the {owners} (if that is what it holds, call it {meant})"
