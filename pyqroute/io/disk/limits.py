"""The most that a reader takes on. Each limit lies far above any real file."""

from pyqroute.model.errors import InputError

MAX_BYTES = 100_000_000
"""The size of a file, and of a workbook once it is unpacked."""

MAX_NESTING = 100
"""The depth of brackets in JSON and GML, and of elements in XML."""

MAX_ROWS = 1_048_576
"""The rows of a table: as many as a spreadsheet holds."""

MAX_COLUMNS = 16_384
"""The columns of a table: as many as a spreadsheet holds."""

MAX_CELLS = 10_000_000
"""The cells of a workbook, a matrix or a list of records, empty ones between the others included."""


def check_nesting(depth: int) -> None:
    """Refuses a depth beyond the limit."""
    if depth > MAX_NESTING:
        raise InputError(
            f"It is nested deeper than the limit of {MAX_NESTING} levels; check that it is the right file."
        )


def check_cells(count: int) -> None:
    """Refuses more cells than the limit."""
    if count > MAX_CELLS:
        raise InputError(f"It passes the limit of {MAX_CELLS:,} cells; keep only the cells you need.")


def check_rows(count: int) -> None:
    """Refuses a table beyond the limit."""
    if count > MAX_ROWS:
        raise InputError(f"It passes the limit of {MAX_ROWS:,} rows; keep only the rows that you need.")
