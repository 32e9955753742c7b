"""SeQUeNCe's topology JSON, whose distances are in metres, and whose templates hold the hardware."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from pyqroute.io.drafts.draft import Draft, LinkRecord, NodeRecord
from pyqroute.io.drafts.records import identity, keys_of, records
from pyqroute.io.text.wording import counted, listed, located, shown
from pyqroute.io.values.fields import by_plain_name, plain
from pyqroute.io.values.numbers import Notation, is_numeric, number
from pyqroute.io.values.parameters import parameter_field
from pyqroute.io.values.stretches import Stretch, in_series, stated_figure, stretch
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError

_CHANNELS = {"qconnections": ("node1", "node2"), "qchannels": ("source", "destination")}
_STRUCTURE = (
    "name",
    "type",
    "seed",
    "template",
    "node1",
    "node2",
    "source",
    "destination",
    "distance",
    "attenuation",
)
_FIGURES = {
    "memoryarraycoherencetime": "coherence_time_s",
    "entanglementswappingswappingsuccessprob": "swap_success",
}


def recognises(data: object) -> bool:
    """An object with `nodes`, and `qchannels` or `qconnections`."""
    document = keys_of(data)
    return "nodes" in document and not document.keys().isdisjoint(_CHANNELS)


def read(data: object) -> Draft:
    """The draft of a document that is recognised."""
    document = keys_of(data)
    templates = _Templates(document)
    nodes = []
    halves: dict[NodeId, list[tuple[NodeId, float, Stretch, dict[str, Any]]]] = {}
    for position, record in enumerate(records(document, "nodes"), 1):
        facts = by_plain_name(record)
        name, is_bsm = identity(facts, "name", f"Node {position}"), "bsm" in str(facts.get("type")).lower()
        hardware = templates.hardware(facts.get("template"), of_router=not is_bsm)
        if is_bsm:
            halves[name] = []
        else:
            stated = {field.name for key in record if (field := parameter_field(str(key)))}
            nodes.append(
                NodeRecord(name, {k: v for k, v in hardware.items() if k not in stated} | _rest(record))
            )

    links = []
    for key, end_keys in _CHANNELS.items():
        for position, record in enumerate(records(document, key), 1):
            facts = by_plain_name(record)
            a, b = (identity(facts, end, f"Entry {position} of {key!r}") for end in end_keys)
            templates.hardware(facts.get("template"), of_router=False)
            with located(f"Channel {shown(a)} – {shown(b)}"):
                metres = stated_figure(facts.get("distance"), "distance")
                fibre = stretch(metres / 1000, {**record, "attenuation (dB/m)": facts.get("attenuation")}, {})
                if a in halves and b in halves:
                    raise InputError("It joins two BSM nodes; end it at a router.")
            unused = {k: v for k, v in _rest(record).items() if not parameter_field(k)}
            if a in halves or b in halves:
                halves[a if a in halves else b].append((b if a in halves else a, metres, fibre, unused))
            else:
                middle = {"midpoint": True} if plain(str(facts.get("type"))) == "meetinthemiddle" else {}
                links.append(
                    LinkRecord(
                        a, b, {"distance": metres, **unused, **middle, **fibre.own}, key == "qchannels"
                    )
                )

    notes = [f"Joined the two channels into each of {counted(len(halves), 'BSM node')}."] if halves else []
    off_centre = []
    for name, channels in halves.items():
        if len(channels) != 2:
            raise InputError(
                f"The BSM node {shown(name)} has {counted(len(channels), 'quantum channel')}; "
                "give it exactly two, one from each router."
            )
        (a, b), distances, fibres, rest = zip(*channels, strict=True)
        middle = {"midpoint": True} if math.isclose(*distances, rel_tol=0.01, abs_tol=1) else {}
        off_centre += [] if middle else [shown(name)]
        with located(f"The BSM node {shown(name)}"):
            links.append(
                LinkRecord(
                    a, b, {"distance": sum(distances), **rest[0], **rest[1], **middle, **in_series(fibres)}
                )
            )
    if off_centre:
        notes.append(
            f"Warning: these BSM nodes are not halfway, so they set no midpoint: {listed(off_centre)}. "
            "The model has a station either halfway or at one end."
        )
    if document.get("cchannels") or document.get("cconnections"):
        notes.append("The classical channels are not fibre links, and are unused.")
    return Draft("SeQUeNCe JSON", nodes, links, notes=notes + templates.notes(), length_unit="m")


class _Templates:
    """The hardware in a file's templates, and a record of which of their figures were used."""

    def __init__(self, document: Mapping[str, Any]) -> None:
        templates = document.get("templates")
        self._templates = templates if isinstance(templates, Mapping) else {}
        # In that formalism one of three Pauli errors strikes at the rate 1 / coherence_time, which
        # depolarises at 4/3 of that rate.
        self._bell_diagonal = plain(str(document.get("formalism"))) == "belldiagonal"
        self._found: dict[str, str | None] = {}
        self._missing: dict[str, None] = {}

    def hardware(self, name: object, of_router: bool) -> dict[str, Any]:
        """The parameters of a router that has this template."""
        if name is not None and str(name) not in self._templates:
            self._missing[shown(name)] = None
        own: dict[str, Any] = {}
        for path, value in _leaves(self._templates.get(str(name), {}), ""):
            parameter = _FIGURES.get(plain(path)) if of_router else None
            self._found[path] = self._found.get(path) or parameter
            if parameter == "coherence_time_s" and is_numeric(value):
                seconds = number(value, f"The coherence_time of {shown(name)}", Notation())
                value = seconds * (0.75 if self._bell_diagonal else 1) if seconds > 0 else math.inf
            own |= {parameter: value} if parameter else {}
        return own

    def notes(self) -> list[str]:
        """Each figure of the templates, as used or not."""
        notes = []
        if used := [f"{shown(path)} as {name}" for path, name in self._found.items() if name]:
            notes.append(f"Took from the templates {listed(used)}.")
        if self._bell_diagonal and "coherence_time_s" in self._found.values():
            notes.append("In the bell_diagonal formalism, coherence_time_s is 3/4 of the coherence_time.")
        if unused := [shown(path) for path, name in self._found.items() if not name]:
            notes.append(
                f"Warning: these figures of the templates have no effect: {listed(unused, 40)}. "
                "Set link_fidelity, swap_fidelity, efficiency and the like as hardware."
            )
        if self._missing:
            notes.append(f"Warning: these templates are not in the file: {listed(self._missing)}.")
        return notes


def _leaves(value: object, path: str) -> Iterator[tuple[str, object]]:
    if isinstance(value, Mapping):
        for key, inner in value.items():
            yield from _leaves(inner, f"{path}.{key}".lstrip("."))
    elif isinstance(value, list) and any(isinstance(inner, Mapping) for inner in value):
        yield from (leaf for inner in value for leaf in _leaves(inner, path))
    elif value is not None:
        yield path, value


def _rest(record: Mapping[Any, Any]) -> dict[str, Any]:
    return {str(key): value for key, value in record.items() if plain(str(key)) not in _STRUCTURE}
