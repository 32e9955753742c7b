"""`load_network`: from a name, a file or a graph to a network."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pyqroute.io.builtin import BUILTIN_NETWORKS, is_named, read_named
from pyqroute.io.draft import Draft
from pyqroute.io.files import as_path, read_bytes
from pyqroute.io.formats.edge_list import read_edge_list
from pyqroute.io.formats.node_link import read_graph
from pyqroute.io.formats.recognise import read_document, read_file
from pyqroute.io.rules.assemble import assemble, demand_count_note
from pyqroute.io.rules.options import Options, checked_options
from pyqroute.io.tables.demand_rows import table_demands
from pyqroute.io.tables.frames import frame_table
from pyqroute.io.wording import located
from pyqroute.model.checks import nearest
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import Hardware
from pyqroute.model.network import Network

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


def load_network(
    source: str | os.PathLike[str] | nx.Graph[Any] | pd.DataFrame | Mapping[str, Any] | Network,
    *,
    hardware: Hardware = Hardware(),
    length_unit: str | None = None,
    parallel: str = "shortest",
    detour: float = 1.0,
    drop_unlocated: bool = False,
) -> Network:
    """Reads a network. Its `notes` say what was assumed, merged, dropped or unused.

    Args:
        source: "BREN", "UNIC" or "ARNES"; a name such as "topohub:sndlib/germany50"; the path of a file,
            whose format is recognised by its content; a networkx graph whose edges have `length_km`;
            a data frame of links; or parsed JSON.
        hardware: For every link that has no attribute of the same name.
        length_unit: "km", "m", "mi" or "ft", for lengths whose unit the source does not state.
        parallel: Of parallel fibres, "shortest" keeps one, and "pool" adds up their rate constants.
        detour: The factor on lengths that are computed as great circles.
        drop_unlocated: Leave out links whose length cannot be known, with their nodes of no position.

    Raises:
        InputError: If the source cannot be read, or a length is missing or in doubt.
    """
    options = checked_options(hardware, length_unit, parallel, detour, drop_unlocated)
    # Graphs and frames are told by their methods, so that neither library need be imported.
    anything: Any = source
    if isinstance(source, Network):
        return _as_it_is(source, options)
    if isinstance(source, str) and is_named(source):
        return _finish(read_named(source), options)
    if hasattr(source, "itertuples"):
        return _finish(read_edge_list(frame_table(anything)), options)
    if hasattr(source, "is_multigraph"):
        return _finish(read_graph(anything), options)
    if isinstance(source, Mapping):
        return _finish(read_document(source), options)
    path = as_path(source, "a network's name, a path, a networkx graph or a data frame")
    _refuse_unknown_name(path)
    with located(path):
        return _finish(read_file(read_bytes(path)), options, Path(path).stem)


def _finish(found: Draft | Network, options: Options, default_name: str = "network") -> Network:
    if isinstance(found, Network):
        return _as_it_is(found, options)
    network = assemble(found, options, default_name)
    if found.demand_table is None:
        return network
    # The user may bring other demands, so a fault in these does not stop the network from loading.
    notes: list[str] = []
    try:
        demands = table_demands(found.demand_table, network, notes)
        notes.insert(0, demand_count_note(demands))
    except InputError as error:
        demands, notes = [], [f"Warning: the sheet of demands is unused. {error}"]
    return replace(network, demands=demands, notes=(*network.notes, *notes))


def _as_it_is(network: Network, options: Options) -> Network:
    if options != Options():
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
