"""The networks and measures that a spec names, each with the label that it has in the table."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from pyqroute.io.rules.options import checked_options
from pyqroute.model.checks import not_negative
from pyqroute.model.elements import node_id
from pyqroute.model.errors import InputError
from pyqroute.model.measures import Measure
from pyqroute.study.measures import named_or_read
from pyqroute.study.own_methods import numbered
from pyqroute.study.sweep.question import Stations
from pyqroute.study.sweep.values import (
    READER_KEYS,
    blame,
    distinct,
    entries,
    file_name,
    matches,
    refuse_unknown_keys,
    switch,
)


class NetworkEntry(NamedTuple):
    """A network's name in the table, and the arguments of `load_network` that read it.

    Attributes:
        is_named: Whether the label is the spec's own word, and not a graph's name or a stand-in for one.
    """

    label: str
    source: Any
    options: Mapping[str, Any]
    stations: Stations | None
    is_named: bool = True


def listed_networks(table: Mapping[str, Any], folder: Path) -> list[NetworkEntry]:
    """The entries of the key `networks`. Graphs that share a name, or have none, are numbered."""
    options = _reader_options(table)
    with blame("networks"):
        networks = [
            each for entry in entries(table["networks"]) for each in _networks(entry, options, folder)
        ]
        if not networks:
            raise InputError("The list is empty; name at least one network.")
        named = [entry.label for entry in networks if entry.is_named]
        distinct(named, "remove one, or give each its own name")
    labels = iter(numbered([entry.label for entry in networks if not entry.is_named], taken=named))
    return [entry if entry.is_named else entry._replace(label=next(labels)) for entry in networks]


def measures_of(entry: object, folder: Path) -> list[str | Measure]:
    """The measures that an entry of the key `measures` stands for."""
    name, at_once = None, False
    if isinstance(entry, Mapping):
        refuse_unknown_keys(entry, ("source", "name", "measured_at_once"), "key")
        if "source" not in entry:
            raise InputError('A table has no source; write {source = "mine.csv", measured_at_once = true}.')
        name = file_name(entry["name"]) if "name" in entry else None
        at_once, entry = switch(entry, "measured_at_once"), entry["source"]
    sources = matches(file_name(entry), folder) if isinstance(entry, str) else [entry]
    return [named_or_read(source, at_once, name, folder) for source in sources]


def _reader_options(table: Mapping[str, Any]) -> dict[str, Any]:
    options = {key: table[key] for key in READER_KEYS if key in table}
    switch(table, "drop_unlocated")
    switch(table, "merge_joints")
    for key, value in options.items():
        with blame(key):
            checked_options(**{key: value})
    return options


def _networks(entry: Any, options: Mapping[str, Any], folder: Path) -> list[NetworkEntry]:
    name = stations = None
    if isinstance(entry, Mapping):
        refuse_unknown_keys(
            entry, ("source", "name", "nodes", "stations", "bypass_loss_db", *READER_KEYS), "key"
        )
        if "source" not in entry:
            raise InputError('A table has no source; write {source = "mine.gml", name = "Mine"}.')
        options = {**options, **_reader_options(entry)}
        if isinstance(nodes := entry.get("nodes"), str | os.PathLike):
            nodes = folder / os.path.expanduser(file_name(nodes))
        options = {**options, "nodes": nodes}
        name = file_name(entry["name"]) if "name" in entry else None
        stations, entry = _stations(entry), entry["source"]
    if hasattr(entry, "nodes") or hasattr(entry, "itertuples"):  # a Network, a graph or a data frame
        own = "" if hasattr(entry, "itertuples") else str(entry.name)
        return [NetworkEntry(name or own or "network", entry, options, stations, is_named=name is not None)]
    return [
        NetworkEntry(name or match, match, options, stations) for match in matches(file_name(entry), folder)
    ]


def _stations(entry: Mapping[str, Any]) -> Stations | None:
    if "stations" not in entry:
        if "bypass_loss_db" in entry:
            raise InputError("bypass_loss_db is for sites that light passes; list the stations too.")
        return None
    loss_db = not_negative(entry.get("bypass_loss_db", 0), "bypass_loss_db")
    return Stations([node_id(node) for node in entries(entry["stations"])], loss_db)
