"""The attributes of a whole graph: its name, its unit of length, its hardware and its demands."""

from collections.abc import Mapping
from typing import Any

from pyqroute.io.drafts.draft import Draft
from pyqroute.io.text.wording import shown
from pyqroute.io.values.fields import UNIT_FIELDS, UNIT_SPELLINGS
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
    if isinstance(demands := facts.get("demands"), Mapping | list | tuple):
        draft.demands = demands or None
    elif demands is not None:
        draft.notes.append("The 'demands' are unused: they are neither a list nor a table of pairs.")
    return draft
