"""From an .xlsx workbook to a table for each sheet, within the limits."""

import warnings
from collections.abc import Iterator
from io import BytesIO
from itertools import repeat
from typing import Any
from zipfile import ZipFile

from pyqroute.io.disk.limits import MAX_BYTES, check_cells, check_rows
from pyqroute.io.tables.table import Table, make_row
from pyqroute.io.text.wording import shown
from pyqroute.io.text.xml_text import finished_elements
from pyqroute.model.errors import InputError


class _Uncomputed:
    """Stands in the cell of a formula whose value was never saved, so that it cannot pass for empty."""

    def __repr__(self) -> str:
        return "a formula with no saved value (open and save the workbook to compute it)"


def read_sheets(data: bytes) -> list[Table]:
    """The sheets that are not empty. A formula gives the value that was saved with it."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns about styles and extensions that it skips
            return [table for table in _tables(data, _inspect(data)) if table.rows]
    except InputError:
        raise
    except Exception as error:
        # zipfile, zlib and openpyxl pass on whatever a damaged part trips over.
        raise InputError(
            f"It is a damaged workbook or archive ({shown(error)}); save it again as .xlsx or as CSV."
        ) from None


def _inspect(data: bytes) -> bool:
    """Refuses a package beyond the limits before openpyxl sees it, and tells whether it has formulas."""
    formulas = False
    with ZipFile(BytesIO(data)) as package:
        # zipfile never unpacks more than the size that a member declares.
        if sum(member.file_size for member in package.infolist()) > MAX_BYTES:
            raise InputError(
                f"Unpacked, it passes the size limit of {MAX_BYTES // 10**6} MB; "
                "keep only the sheets you need."
            )
        names = package.namelist()
        if "[Content_Types].xml" not in names or not any(name.startswith("xl/") for name in names):
            raise InputError("It is an archive but no .xlsx workbook; unpack it, or save it as .xlsx or CSV.")
        for member in package.infolist():
            if member.filename.lower().endswith((".xml", ".rels")):
                with package.open(member) as part:
                    content = part.read(member.file_size)
                for element in finished_elements(BytesIO(content)) if content else ():
                    formulas = formulas or element.tag.endswith("}f")
                    element.clear()
    return formulas


def _tables(data: bytes, formulas: bool) -> Iterator[Table]:
    from openpyxl import load_workbook

    def sheets(data_only: bool) -> list[Any]:
        book = load_workbook(BytesIO(data), read_only=True, data_only=data_only, keep_links=False)
        found: list[Any] = list(book.worksheets)
        for sheet in found:
            sheet.reset_dimensions()  # some writers declare too few rows, and others a million too many
        return found

    cell_count = 0
    sources = sheets(data_only=False) if formulas else None
    for index, sheet in enumerate(sheets(data_only=True)):
        table = Table([], f"Sheet {shown(sheet.title)}, row", name=sheet.title)
        written = sources[index].iter_rows() if sources else repeat(())
        for number, (cells, sourced) in enumerate(zip(sheet.iter_rows(), written, strict=False), 1):
            check_rows(number)
            cell_count += len(cells)
            check_cells(cell_count)
            values = [cell.value for cell in cells]
            for column, source in enumerate(sourced):
                if source.data_type == "f" and values[column] is None and cells[column].data_type == "n":
                    values[column] = _Uncomputed()
            if row := make_row(number, values):
                table.rows.append(row)
        yield table
