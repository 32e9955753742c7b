"""`load_hardware`: the parameters of links and nodes from a file of TOML, YAML or JSON, or from a table."""

import os
import re
from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

from pyqroute.io.disk.files import as_path, read_bytes
from pyqroute.io.layouts.margins import with_full_headings
from pyqroute.io.tables.sources import Kind, Source, opened, table_in
from pyqroute.io.tables.table import Subject, Table, headings, without_empty_columns
from pyqroute.io.text.json_text import unique_keys
from pyqroute.io.text.toml_text import parse_toml
from pyqroute.io.text.wording import located, shown
from pyqroute.io.text.yaml_text import parse_yaml
from pyqroute.io.values.fields import plain
from pyqroute.io.values.numbers import Notation, is_blank, notation_of
from pyqroute.io.values.parameters import parameter_field, stated_parameters
from pyqroute.model.checks import nearest
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import PARAMETERS, Hardware, checked_parameter

_TOML = re.compile(rb"""^(?!\W*+sep=)[^\n#:=,;{/]*+=|^\s*+\[++ *+hardware""", re.MULTILINE | re.IGNORECASE)
_YAML = re.compile(r"\A(?:\s*+(?:#[^\n]*+|---|%YAML[^\n]*+))*+\s*+(?:\Z|[^\n,;:]++:)")
_SUBJECT = Subject(
    "parameters",
    ("hardware", "parameter"),
    fits=lambda sheet: any(parameter_field(str(cell)) for row in sheet.rows for cell in row.cells),
)


def load_hardware(path: str | os.PathLike[str]) -> Hardware:
    """Reads the fields of `Hardware` as keys: `swap_success = 0.5` in TOML, or the same in YAML or JSON.

    They may stand under `hardware`, as in a sweep's spec. A table has a row for each, with its name and
    its value. What is not named keeps its default.

    Raises:
        InputError: If the file cannot be read, or has an unknown key or a value out of range.
    """
    name = as_path(path, "the path of a file of hardware parameters")
    with located(name):
        data = read_bytes(name)
        is_toml = not data.startswith(b"PK") and _TOML.search(data.replace(b"\0", b"").replace(b"\r", b"\n"))
        entries, notation = (parse_toml(data), Notation()) if is_toml else _entries(opened(data))
        entries = _unwrapped(entries)
        for key, value in entries.items():
            _check_entry(key, value, typed=bool(is_toml))
        return Hardware(**stated_parameters(entries, PARAMETERS, notation))


def _entries(source: Source) -> tuple[Any, Notation]:
    if source.kind is Kind.DATA:
        return source.content, Notation()
    if source.kind is Kind.TEXT and _YAML.match(source.content):
        return parse_yaml(source.content), Notation()
    table = table_in(source, _SUBJECT, [])
    entries = _in_table(table)
    return entries, notation_of(entries.values(), table.delimiter)


def _in_table(table: Table) -> dict[str, Any]:
    """A row for each parameter, perhaps with a column of units; or their names above one row of values."""
    rows = without_empty_columns(with_full_headings(table).rows)
    top = next((i for i, row in enumerate(rows) if any(map(parameter_field, headings(row)))), len(rows))
    if len(rows) == top + 2 and len([*filter(parameter_field, headings(rows[top]))]) > 1:
        return unique_keys(list(zip_longest(headings(rows[top]), rows[-1].cells, fillvalue="")))
    header = next((i for i, row in enumerate(rows[: top + 1]) if "value" in map(plain, headings(row))), None)
    names = ["name", "value"] if header is None else [plain(name) for name in headings(rows[header])]
    key_column = next((c for c, name in enumerate(names) if name and name not in ("value", "unit")), 0)
    entries = []
    for row in rows if header is None else rows[header + 1 :]:
        if len(row.cells) > len(names):
            raise InputError(f"{table.place(row)} is {shown(row.text)}; give a parameter and its value.")
        cells, key = dict(zip(names, row.cells, strict=False)), str(row.cell(key_column))
        value, unit = cells.get("value"), cells.get("unit")
        if not (is_blank(unit) or is_blank(value)):
            key, value = key if parameter_field(key) else f"{key} ({unit})", f"{value} {unit}"
        entries.append((key, value))
    return unique_keys(entries)


def _unwrapped(entries: object) -> dict[str, Any]:
    if not isinstance(entries, Mapping | None):
        raise InputError(f"It holds {shown(entries)}; give one set of keys and values, such as modes: 4.")
    table = dict(entries or {})
    for key in [key for key in table if plain(key) == "hardware"]:
        if not isinstance(inner := table.pop(key) or {}, Mapping):
            raise InputError("hardware must be one table; write a single line [hardware], or none.")
        if twice := sorted(table.keys() & inner.keys()):
            raise InputError(f"{shown(twice[0])} is given both above and under [hardware]; keep one.")
        table |= inner
    if not table:
        raise InputError("It sets no parameter; write lines such as swap_success = 0.5.")
    return table


def _check_entry(key: str, value: Any, typed: bool) -> None:
    """TOML is `typed`: it has a way to write every value, so none is guessed from text."""
    name = field.name if (field := parameter_field(key)) else None
    if name == "loss_db":
        raise InputError(
            "loss_db belongs to a single link; give it as a column of the network, or set loss_db_per_km."
        )
    if name not in PARAMETERS:
        guess = nearest(key, PARAMETERS, cutoff=0.6)
        remedy = f"did you mean {guess!r}?" if guess else f"the keys are {', '.join(PARAMETERS)}."
        raise InputError(f"Unknown key {shown(key)}; {remedy}")
    if isinstance(value, list):
        raise InputError(f"{key} is a list; give one value, or use `pyqroute sweep` to try several.")
    if typed and isinstance(value, str):
        raise InputError(f"{key} is the text {shown(value)}; write its value without quotes or a unit.")
    if typed and key == name:
        checked_parameter(key, value)
    # Many writers of JSON put null for infinity, which is the default coherence time.
    if is_blank(value) and not (value is None and name == "coherence_time_s"):
        raise InputError(f"{key} has no value; give it one, or remove it to keep the default.")
