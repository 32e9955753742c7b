"""The attributes of a whole graph: its name, its unit of length, its hardware and its demands."""

from collections.abc import Mapping
from typing import Any

from pyqroute.io.drafts.draft import TRAFFIC_NOTE, Draft
from pyqroute.io.drafts.records import identity
from pyqroute.io.text.wording import shown
from pyqroute.io.values.fields import UNIT_FIELDS, UNIT_SPELLINGS, by_plain_name
from pyqroute.model.demand import Demand
from pyqroute.model.elements import node_id
from pyqroute.model.errors import InputError


def with_graph_facts(draft: Draft, facts: Mapping[str, Any]) -> Draft:
    """`draft` with the name, the unit and the demands that the attributes of the whole graph give."""
    names = (facts.get(key) for key in ("name", "label", "network"))
    draft.name = next((name.strip() for name in names if isinstance(name, str) and name.strip()), None)
    for key in UNIT_FIELDS:
        if isinstance(unit := facts.get(key), str):
            draft.length_unit = draft.length_unit or UNIT_SPELLINGS.get(unit.strip().lower())
            if draft.length_unit is None and not key.startswith("unit"):
                raise InputError(f"The graph's unit of length is {shown(unit)}; use km, m, mi or ft.")
    draft.graph_facts = facts
    draft.demands = json_demands(facts.get("demands"), draft.notes)
    return draft


def json_demands(demands: object, notes: list[str]) -> list[Demand]:
    """The demands in a list of pairs or objects, or in topohub's map from source to target to traffic."""
    if isinstance(demands, list | tuple):
        notes += [TRAFFIC_NOTE] if any(isinstance(row, list | tuple) and row[2:] for row in demands) else []
        return [_demand(entry, number) for number, entry in enumerate(demands, 1)]
    if isinstance(demands, Mapping) and all(isinstance(row, Mapping) for row in demands.values()):
        notes += [TRAFFIC_NOTE] if demands else []
        return [Demand(node_id(a), node_id(b)) for a, row in demands.items() for b in row]
    if demands is not None:
        notes.append("The 'demands' are unused: they are neither a list nor a table of pairs.")
    return []


def _demand(entry: object, number: int) -> Demand:
    if isinstance(entry, Demand):
        return entry
    if isinstance(entry, list | tuple) and len(entry) in (2, 3):
        return Demand(node_id(entry[0]), node_id(entry[1]))
    if not isinstance(entry, Mapping):
        raise InputError(
            f"Demand {number} is {shown(entry)}; give a pair, or an object with source and target."
        )
    facts = by_plain_name(entry)
    source, target = (identity(facts, end, f"Demand {number}") for end in ("source", "target"))
    weight = 1.0 if facts.get("weight") is None else facts["weight"]
    return Demand(source, target, facts.get("measure"), weight, facts.get("minfidelity"), facts.get("name"))
