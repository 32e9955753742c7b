"""What one node's attributes say: its name, its place and its hardware."""

import math
import re
from collections.abc import Mapping
from typing import Any

from pyqroute.io.drafts.draft import NodeRecord
from pyqroute.io.text.wording import located, shown
from pyqroute.io.values.fields import LATITUDES, LONGITUDES, OFDS_NETWORK, by_plain_name, plain
from pyqroute.io.values.numbers import Notation, is_blank, number
from pyqroute.io.values.parameters import OF_NODES, stated_parameters, truth
from pyqroute.model.elements import node_id
from pyqroute.model.errors import InputError

_NAMES = ("name", "label", "locationname", "city", "nodename", "sitename")
_READ = {
    *_NAMES,
    *LATITUDES,
    *LONGITUDES,
    "id",
    "key",
    "nodeid",
    "x",
    "y",
    "pos",
    "position",
    "repeater",
    "accesspoint",
}
_DEGREES = Notation(".", ",")  # no angle has a thousands separator
_BEARING = re.compile(r"([0-9.,]++)\s*+°?\s*+([NSEW])")


def node_fields(record: NodeRecord, unreadable: list[str]) -> dict[str, Any]:
    """The fields of `Node` that `record` states. Coordinates that are no degrees go to `unreadable`."""
    if not record.attributes:
        return {}
    facts = by_plain_name(record.attributes)
    with located(f"Node {shown(record.id)}"):
        fields = stated_parameters(record.attributes, OF_NODES, record.notation)
    names = (str(node_id(facts[key])).strip() for key in _NAMES if facts.get(key) is not None)
    if name := next(filter(None, names), None):
        fields["name"] = name
    stated = [
        next((facts[k] for k in keys if not is_blank(facts.get(k))), None) for keys in (LATITUDES, LONGITUDES)
    ]
    latitude, longitude = map(_coordinate, stated)
    for value, degrees in zip(stated, (latitude, longitude), strict=True):
        if degrees is None and value is not None and str(value).lower() != "nan":
            unreadable.append(f"{shown(value)} at {shown(record.id)}")
    if latitude is not None and longitude is not None:
        fields.update(latitude=latitude, longitude=longitude)
    elif (latitude, longitude) != (None, None) and (None in stated or "nan" in map(str, stated)):
        unreadable.append(f"only one of the two at {shown(record.id)}")
    if position := _position(facts):
        fields["position"] = position
    # Open Fibre Data says whether a node is an access point, which is the opposite.
    for key, meaning in (("accesspoint", False), ("repeater", True)):
        if not is_blank(value := facts.get(key)) and value == value:  # pandas' empty cell is NaN
            if not isinstance(stated_truth := truth(value), bool):
                raise InputError(f"Node {shown(record.id)}: {key} is {shown(value)}; give true or false.")
            fields["repeater"] = stated_truth == meaning
    return fields


def unread(counts: Mapping[str, int]) -> list[str]:
    """Of the attributes that so many nodes have, those that give no id, name, place or role."""
    names = sorted((key for key in counts if plain(key) in _NAMES), key=lambda key: _NAMES.index(plain(key)))
    spare = [key for key in names[1:] if counts[key] <= counts[names[0]]]
    return [key for key in counts if key in spare or (plain(key) not in _READ and key != OFDS_NETWORK)]


def _coordinate(value: object) -> float | None:
    """A finite number, or None. A link that needs an unusable coordinate is refused later."""
    if value is None:
        return None
    if isinstance(value, str) and (bearing := _BEARING.fullmatch(value)):
        value = ("-" if bearing[2] in "SW" else "") + bearing[1]
    try:
        figure = number(value.removesuffix("°") if isinstance(value, str) else value, "It", _DEGREES)
    except InputError:
        return None
    return figure if math.isfinite(figure) else None


def _position(facts: Mapping[str, Any]) -> tuple[float, float] | None:
    pair = facts.get("position", facts.get("pos", (facts.get("x"), facts.get("y"))))
    if hasattr(pair, "tolist"):
        pair = pair.tolist()
    if isinstance(pair, Mapping):
        pair = pair.get("x"), pair.get("y")
    if not isinstance(pair, list | tuple) or len(pair) != 2:
        return None
    x, y = map(_coordinate, pair)
    return None if x is None or y is None else (x, y)
