"""A network from a table of either layout."""

from pyqroute.io.drafts.draft import Draft
from pyqroute.io.layouts.links import read_links
from pyqroute.io.layouts.margins import with_full_headings
from pyqroute.io.layouts.matrix import read_matrix
from pyqroute.io.layouts.matrix_shapes import find_matrix
from pyqroute.io.tables.table import Subject, Table
from pyqroute.io.values.fields import length_field
from pyqroute.model.errors import InputError


def read_table(table: Table) -> Draft:
    """The draft of a distance matrix, or else of a table of links."""
    matrix = find_matrix(table)
    return read_matrix(table, matrix) if matrix else read_links(with_full_headings(table))


def _holds_links(sheet: Table) -> bool:
    if (header := sheet.header()) and any(map(length_field, header.names)):
        return True
    try:
        draft = read_table(sheet)
    except InputError:
        return False
    return bool(draft.links or draft.lines) and (header is not None or draft.no_lengths is None)


LINKS = Subject("links", ("edge", "link", "span"), fits=_holds_links, width=3)
