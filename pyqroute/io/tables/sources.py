"""Opening a source, and finding the table in it: whatever holds that table, and whatever it lists."""

import os
from collections.abc import Mapping
from enum import Enum, auto
from typing import Any, NamedTuple

from pyqroute.io.disk.files import CODE_PAGES, as_path, decode, is_archive, read_bytes, unzipped_kml
from pyqroute.io.tables.data import data_table
from pyqroute.io.tables.delimited import read_delimited
from pyqroute.io.tables.sheets import one_sheet, sheets_of
from pyqroute.io.tables.table import Subject, Table
from pyqroute.io.text.json_text import is_json, parse_json_lines
from pyqroute.io.text.markdown_text import unfenced
from pyqroute.io.text.wording import shown
from pyqroute.io.text.xml_text import is_xml, parse_xml
from pyqroute.io.text.yaml_text import is_yaml, parse_yaml
from pyqroute.model.errors import InputError


class Kind(Enum):
    """What a source holds, once its syntax is read."""

    SHEETS = auto()
    """A `Table` for each sheet of a workbook."""
    DATA = auto()
    """Parsed JSON or YAML, or a Python object."""
    XML = auto()
    """The root element."""
    TEXT = auto()
    """Any other text."""


class Source(NamedTuple):
    """An opened source.

    Attributes:
        notes: What was assumed or skipped on the way.
        prose: The lines round a fenced block.
        code_page: The one that was assumed, if any.
    """

    kind: Kind
    content: Any
    notes: tuple[str, ...] = ()
    prose: tuple[str, ...] = ()
    code_page: str | None = None


def is_object(source: object) -> bool:
    """Whether `source` is data in memory, and no path."""
    return hasattr(source, "__iter__") and not isinstance(source, str | bytes | os.PathLike)


def opened(data: bytes, code_page: str = CODE_PAGES[0]) -> Source:
    """What the bytes of a file hold."""
    if is_archive(data):
        from pyqroute.io.tables.workbooks import read_sheets

        if (kml := unzipped_kml(data)) is None:
            return Source(Kind.SHEETS, read_sheets(data))
        data = kml
    text = decode(data, code_page)
    block = unfenced(text.content)
    notes = (*text.notes, *block.notes)
    try:
        kind, content = _parsed(block.content)
    except InputError as error:
        raise InputError(" ".join([str(error), *text.notes])) from None
    return Source(kind, content, notes, tuple(block.prose), text.code_page)


def _parsed(text: str) -> tuple[Kind, Any]:
    if is_json(text):
        return Kind.DATA, parse_json_lines(text)
    if is_xml(text):
        return Kind.XML, parse_xml(text)
    return (Kind.DATA, parse_yaml(text)) if is_yaml(text) else (Kind.TEXT, text)


def open_source(source: Any) -> Source:
    """What a path or a Python object holds."""
    if isinstance(source, Source):
        return source
    if is_object(source):
        listed = isinstance(source, Mapping) or hasattr(source, "shape")
        return Source(Kind.DATA, source if listed else list(source))
    return opened(read_bytes(as_path(source, "a path, a data frame or a list of records")))


def table_in(source: object, subject: Subject, notes: list[str]) -> Table:
    """The table of `subject` in a path, a Python object or an opened source."""
    kind, content, assumed, *_ = open_source(source)
    notes += [note for note in assumed if note not in notes]
    if kind is Kind.TEXT:
        return read_delimited(content, subject.width)
    if kind is Kind.DATA:
        return data_table(content, subject, notes)
    if kind is Kind.XML:
        raise InputError(
            f"It is XML with the root {shown(content.tag)}; give the {subject.noun} as a table or as JSON."
        )
    sheet = one_sheet(sheets_of(content, subject), subject)
    notes.append(f"The {subject.noun} are from the sheet {shown(sheet.name)}.")
    return sheet
