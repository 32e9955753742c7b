"""GeoJSON: each line is a fibre, and each point a site."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pyqroute.io.drafts.draft import Draft, LineRecord, NodeRecord, Weights
from pyqroute.io.drafts.graph_facts import with_graph_facts
from pyqroute.io.drafts.records import end_id, keys_of, records
from pyqroute.io.tables.table import end_columns
from pyqroute.io.text.wording import counted, listed, located, shown
from pyqroute.io.values.fields import by_plain_name
from pyqroute.io.values.geometry import lines_of, points_of
from pyqroute.io.values.globe import Place
from pyqroute.io.values.numbers import is_blank
from pyqroute.model.elements import NodeId, node_id
from pyqroute.model.errors import InputError

_GEOMETRIES = ("linestring", "multilinestring", "geometrycollection")


def recognises(data: object) -> bool:
    """A collection of features, a list of them, one feature, or bare lines."""
    first = data[0] if isinstance(data, list | tuple) and data else data
    kind = _type(first)
    return (
        kind == "featurecollection"
        or (kind == "feature" and "geometry" in keys_of(first))
        or (first is data and kind in _GEOMETRIES)
    )


def read(data: object) -> Draft:
    """The draft of a document that is recognised. The rules find where its lines meet."""
    draft = Draft("GeoJSON", [], [], weights=Weights.ANYTHING)
    points: list[tuple[object, dict[str, Any]]] = []
    ends: dict[NodeId, NodeRecord] = {}
    unused = []
    for number, feature in enumerate(_features(data), 1):
        given = feature.get("properties")
        properties = {str(k): v for k, v in given.items()} if isinstance(given, Mapping) else {}
        with located(place := f"Feature {number}"):
            places, parts = points_of(feature.get("geometry")), lines_of(feature.get("geometry"))
            points += [(feature.get("id"), _at(properties, point)) for point in places]
            line = _line(properties, parts, place, ends) if parts or not feature.get("geometry") else None
        if line and (parts or None not in (line.source, line.target)):
            draft.lines.append(line)
        elif not places:
            unused.append(str(number))
    nodes = _sites(points)
    declared = {str(node.id) for node in nodes}
    draft.nodes = nodes + [end for end in ends.values() if str(end.id) not in declared]
    if unused:
        draft.notes.append(
            f"Left out {counted(len(unused), 'feature')} with no point or line: {listed(unused)}."
        )
    return with_graph_facts(draft, keys_of(data))


def _type(value: object) -> str:
    return str(keys_of(value).get("type")).strip().lower()


def _features(data: object) -> Iterator[dict[str, Any]]:
    for item in records({"features": data if isinstance(data, list | tuple) else [data]}, "features"):
        if _type(item) == "featurecollection":
            yield from map(by_plain_name, records(keys_of(item), "features"))
        else:
            yield keys_of(item) if _type(item) == "feature" else {"geometry": item}


def _at(properties: Mapping[str, Any], place: Place) -> dict[str, Any]:
    others = {key: value for key, value in properties.items() if key.lower() not in Place._fields}
    return others | place._asdict()


def _line(
    properties: Mapping[str, Any],
    parts: Sequence[Sequence[Place]],
    place: str,
    ends: dict[NodeId, NodeRecord],
) -> LineRecord:
    """An end may be a whole node, as the Open Fibre Data Standard writes it. Those go to `ends`."""
    keys = [key for key in properties if not key[:1].isdigit()]
    end_keys = [keys[column] for column in end_columns(keys) or ()]
    named: list[NodeId | None] = [None, None]
    for side, key in enumerate(end_keys):
        value = properties[key]
        if value is None or value == "":
            continue
        named[side] = end = end_id(value, "The line", key)
        if isinstance(value, Mapping):
            facts = next((_at(value, point) for point in points_of(keys_of(value).get("location"))), value)
            if ends.setdefault(end, NodeRecord(end, facts)).attributes.get("name") != value.get("name"):
                raise InputError(f"Two different nodes have the id {shown(end)}; keep one network in a file.")
    attributes = {key: value for key, value in properties.items() if key not in end_keys}
    return LineRecord(named[0], named[1], parts, attributes, place)


def _sites(points: Sequence[tuple[object, Mapping[str, Any]]]) -> list[NodeRecord]:
    """Each point goes by its id, else its feature's, else its name: by the first that is its alone."""
    choices = []
    for number, (feature_id, properties) in enumerate(points, 1):
        facts = by_plain_name(properties)
        given = (facts.get("nodeid"), facts.get("id"), feature_id, facts.get("name"), facts.get("label"))
        choices.append([*(node_id(value) for value in given if not is_blank(value)), f"P{number}"])
    ids: dict[int, NodeId] = {}
    for rank in range(max(map(len, choices), default=0)):
        wanted = {i: own[min(rank, len(own) - 1)] for i, own in enumerate(choices) if i not in ids}
        uses = Counter([*wanted.values(), *ids.values()])
        ids |= {i: choice for i, choice in wanted.items() if uses[choice] == 1}
    return [NodeRecord(ids.get(i, choices[i][-1]), properties) for i, (_, properties) in enumerate(points)]
