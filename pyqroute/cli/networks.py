"""`pyqroute networks`."""

import json
from collections import Counter
from typing import Annotated

from typer import Argument

from pyqroute.cli import options
from pyqroute.cli.streams import emit, emit_json
from pyqroute.model.errors import InputError


def command(
    text: Annotated[
        str | None, Argument(metavar="TEXT", help="List every name that contains this, one on each line.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """List the networks that can be given by name."""
    from pyqroute.io.load.catalogue import builtin_entries, topohub_names

    names = [entry.name for entry in builtin_entries()] + topohub_names()
    if text is not None:
        names = [name for name in names if text.casefold() in name.casefold()]
        if not names:
            raise InputError(f"No network's name contains {text!r}; try a shorter text, or none.")
    if as_json:
        emit_json(json.dumps(names, indent=2))
    else:
        emit(_overview() if text is None else "\n".join(names))


def _overview() -> str:
    from pyqroute.io.load.catalogue import CREDITS, builtin_entries, topohub_names
    from pyqroute.report.tables import Column, Table
    from pyqroute.report.text import table_text

    entries, names = builtin_entries(), topohub_names()
    built_in = [
        Column("name", [entry.name for entry in entries], numeric=False),
        Column("nodes", [str(entry.nodes) for entry in entries]),
        Column("links", [str(entry.links) for entry in entries]),
        Column("km", [f"{entry.total_km:,.0f}" for entry in entries]),
        Column("demands", [str(entry.demands) for entry in entries]),
        Column("description", [entry.description for entry in entries], numeric=False),
    ]
    sizes = Counter(name.partition("/")[0] for name in names)
    examples = {name.partition("/")[0]: name for name in reversed(names)}
    collections = [
        Column("collection", list(sizes), numeric=False),
        Column("networks", [str(size) for size in sizes.values()]),
        Column("example", [examples[collection] for collection in sizes], numeric=False),
    ]
    tables = [
        Table("Built in, with the paper's demands", built_in, [f"From {CREDITS['built-in']}."]),
        Table("From topohub", collections, [f"From {CREDITS['topohub']}."]),
    ]
    hint = "To list names in full, give a part of them: pyqroute networks sndlib"
    return "\n\n".join([*(f"{table.title}\n{table_text(table)}" for table in tables), hint])
