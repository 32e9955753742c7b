"""GeoJSON: each line is a fibre, and each point a site."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pyqroute.io.drafts.draft import Draft, LineRecord, NodeRecord, Weights
from pyqroute.io.drafts.graph_facts import with_graph_facts
from pyqroute.io.drafts.records import end_id, keys_of, records
from pyqroute.io.text.wording import counted, listed, located, shown
from pyqroute.io.values.ends import end_keys
from pyqroute.io.values.fields import OFDS_NETWORK, by_plain_name
from pyqroute.io.values.geometry import lines_of, points_of
from pyqroute.io.values.globe import Place
from pyqroute.io.values.numbers import is_blank
from pyqroute.model.elements import NodeId, node_id
from pyqroute.model.errors import InputError

_GEOMETRIES = ("linestring", "multilinestring", "geometrycollection")
_RESULTS = ("route", "left out")

_Ends = dict[tuple[object, str], NodeRecord]
"""The nodes that lines hold as their ends, by their networks and ids."""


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
    ends: _Ends = {}
    document, unused, results = keys_of(data), [], 0
    for number, feature in enumerate(_features(data), 1):
        given = feature.get("properties")
        properties = {str(k): v for k, v in given.items()} if isinstance(given, Mapping) else {}
        # A solution that was saved as a map draws its routes over the fibres.
        if "pyqroute" in document and properties.get("kind") in _RESULTS:
            results += 1
            continue
        if isinstance(network := properties.get("network"), Mapping) and "id" in network:
            properties[OFDS_NETWORK] = str(properties.pop("network")["id"])
        with located(place := f"Feature {number}"):
            places, parts = points_of(feature.get("geometry")), lines_of(feature.get("geometry"))
            points += [(feature.get("id"), _at(properties, point)) for point in places]
            line = _line(properties, parts, place, ends) if parts or not feature.get("geometry") else None
        if line and (parts or None not in (line.source, line.target)):
            draft.lines.append(line)
        elif not places:
            unused.append(str(number))
    nodes = _sites(points)
    declared = {(node.attributes.get(OFDS_NETWORK), str(node.id)) for node in nodes}
    draft.nodes = nodes + [end for key, end in ends.items() if key not in declared]
    if results:
        draft.notes.append(f"Left out {counted(results, 'feature')} that show a solution's demands.")
    if unused:
        draft.notes.append(
            f"Left out {counted(len(unused), 'feature')} with no point or line: {listed(unused)}."
        )
    return with_graph_facts(draft, document)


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
    ends: _Ends,
) -> LineRecord:
    """An end may be a whole node, as the Open Fibre Data Standard writes it. Those go to `ends`."""
    keys = end_keys(tuple(properties)) or ()
    network = {key: value for key, value in properties.items() if key == OFDS_NETWORK}
    named: list[NodeId | None] = [None, None]
    for side, key in enumerate(keys):
        value = properties[key]
        if value is None or value == "":
            continue
        named[side] = end = end_id(value, "The line", key)
        if isinstance(value, Mapping):
            facts = next((_at(value, point) for point in points_of(keys_of(value).get("location"))), value)
            node = NodeRecord(end, {**facts, "location": None, **network})
            if ends.setdefault((network.get(OFDS_NETWORK), str(end)), node).attributes.get(
                "name"
            ) != value.get("name"):
                raise InputError(f"Two different nodes have the id {shown(end)}; keep one network in a file.")
    attributes = {key: value for key, value in properties.items() if key not in keys}
    return LineRecord(named[0], named[1], parts, attributes, place)


def _sites(points: Sequence[tuple[object, Mapping[str, Any]]]) -> list[NodeRecord]:
    """Each point goes by its id, else its feature's, else its name: by the first that is its alone."""
    choices = []
    for number, (feature_id, properties) in enumerate(points, 1):
        facts = by_plain_name(properties)
        given = (facts.get("nodeid"), facts.get("id"), feature_id, facts.get("name"), facts.get("label"))
        choices.append([*(node_id(value) for value in given if not is_blank(value)), f"P{number}"])
    networks = [properties.get(OFDS_NETWORK) for _, properties in points]
    ids: dict[int, NodeId] = {}
    for rank in range(max(map(len, choices), default=0)):
        wanted = {i: own[min(rank, len(own) - 1)] for i, own in enumerate(choices) if i not in ids}
        uses = Counter((networks[i], choice) for i, choice in (wanted | ids).items())
        ids |= {i: choice for i, choice in wanted.items() if uses[networks[i], choice] == 1}
    return [NodeRecord(ids.get(i, choices[i][-1]), properties) for i, (_, properties) in enumerate(points)]
