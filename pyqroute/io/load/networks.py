"""`load_network`: from a name, a file or a graph to a network."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from pyqroute.io.drafts.draft import Draft
from pyqroute.io.load.builtin import BUILTIN_NETWORKS, is_named, read_named
from pyqroute.io.rules.assemble import assemble
from pyqroute.io.rules.options import JOIN_WITHIN_M, NODES_OPTION, Options, checked_options
from pyqroute.io.text.wording import located
from pyqroute.model.checks import nearest
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import Hardware
from pyqroute.model.network import Network

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


def load_network(
    source: str | os.PathLike[str] | nx.Graph[Any] | pd.DataFrame | Iterable[Any] | Network,
    *,
    nodes: str | os.PathLike[str] | pd.DataFrame | Iterable[Any] | None = None,
    hardware: Hardware = Hardware(),
    length_unit: str | None = None,
    parallel: str = "shortest",
    detour: float = 1.0,
    drop_unlocated: bool = False,
    join_within_m: float = JOIN_WITHIN_M,
    merge_joints: bool = False,
) -> Network:
    """Reads a network. Its `notes` say what was assumed, merged, dropped or unused.

    Args:
        source: "BREN", "UNIC" or "ARNES"; a name such as "topohub:sndlib/germany50"; the path of a file,
            whose format is recognised by its content; a networkx graph whose edges have `length_km`;
            a data frame of links; a list of `(a, b, km)`; a square array or data frame of distances;
            or parsed JSON.
        nodes: A table of the nodes' names, coordinates and hardware: a path, a data frame, a list of
            records, or a mapping from id to attributes.
        hardware: For every link and node that has no attribute of the same name.
        length_unit: "km", "m", "mi" or "ft", for lengths whose unit the source does not state.
        parallel: Of parallel fibres, "shortest" keeps one, and "pool" adds up their rate constants.
        detour: The factor on lengths that are computed as great circles.
        drop_unlocated: Leave out links whose length cannot be known, with their nodes of no position.
        join_within_m: How close the unnamed ends of a map's lines must be to meet.
        merge_joints: On a map with no points, make one link of two lines that meet alone.

    Raises:
        InputError: If the source cannot be read, or a length is missing or in doubt.
    """
    options = checked_options(
        hardware, length_unit, parallel, detour, drop_unlocated, join_within_m, merge_joints
    )
    if isinstance(source, Network):
        return _finish(source, nodes, options)
    if isinstance(source, str) and is_named(source):
        return _finish(read_named(source), nodes, options)
    # The readers are imported only now, so that a network by name loads quickly.
    if isinstance(source, str | os.PathLike):
        return _load_file(os.fsdecode(source), nodes, options)
    from pyqroute.io.load.objects import read_object

    return _finish(read_object(source), nodes, options)


def _load_file(path: str, nodes: object, options: Options) -> Network:
    from pyqroute.io.disk.files import read_bytes, stem
    from pyqroute.io.load.node_tables import nodes_beside
    from pyqroute.io.load.recognise import read_file

    _refuse_unknown_name(path)
    with located(path):
        found = read_file(read_bytes(path))
        wanted = (
            nodes is None and isinstance(found, Draft) and (found.nodes is None or not found.listed_nodes)
        )
        beside = nodes_beside(path) if wanted else None
        if beside is None or isinstance(found, Network):
            return _finish(found, nodes, options, stem(path))
        if found.is_open_fibre:  # the standard keeps its nodes and its spans in two such files
            try:
                return _finish(found, beside, options, stem(path))
            except InputError as error:
                found.notes.append(f"Warning: the nodes beside it do not fit. {error}")
        if found.needs_nodes:
            return _with_nodes_beside(found, beside, options, stem(path))
        return _finish(_noting_unused(found, beside), None, options, stem(path))


def _with_nodes_beside(draft: Draft, beside: str, options: Options, name: str) -> Network:
    """The user did not ask for that file, so it counts only if the links get their lengths from it."""
    try:
        alone = _finish(_noting_unused(draft, beside), None, options, name)
    except InputError:
        with located(f"With the nodes of {os.path.basename(beside)!r} beside it"):
            return _finish(draft, beside, options, name)
    try:
        both = _finish(draft, beside, options, name)
    except InputError:
        return alone
    return alone if both.total_km == alone.total_km else both


def _noting_unused(draft: Draft, beside: str) -> Draft:
    note = f"{os.path.basename(beside)!r} beside it is unused, unless it is given as {NODES_OPTION}."
    return replace(draft, notes=[*draft.notes, note])


def _finish(
    found: Draft | Network, nodes: object, options: Options, default_name: str = "network"
) -> Network:
    if isinstance(found, Network):
        return _as_it_is(found, nodes, options)
    if nodes is not None:
        from pyqroute.io.load.node_tables import load_nodes

        notes = list(found.notes)
        found = replace(found.with_nodes(load_nodes(nodes, notes)), notes=notes)
    return assemble(found, options, default_name)


def _as_it_is(network: Network, nodes: object, options: Options) -> Network:
    if nodes is not None or options != Options():
        raise InputError(
            f"The network {network.name!r} already has its lengths and hardware; "
            "drop the reading options, or load it from its original source."
        )
    return network


def _refuse_unknown_name(path: str) -> None:
    """A bare word that is no file was probably meant as a name."""
    if not os.path.lexists(os.path.expanduser(path)) and not os.path.dirname(path) and "." not in path:
        guess = nearest(path, BUILTIN_NETWORKS)
        hint = f"did you mean {guess!r}? Give" if guess else "give"
        raise InputError(
            f"There is no file or built-in network {path!r}; {hint} a path, one of "
            f"{', '.join(BUILTIN_NETWORKS)}, or a topohub: name from `pyqroute networks`."
        )
