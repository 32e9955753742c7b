"""`pyqroute diff`."""

from typing import Annotated

from typer import Argument, Option

from pyqroute.cli import options
from pyqroute.cli.streams import emit, emit_json
from pyqroute.cli.tables import check_table_outs, save_table, table_json


def command(
    before: Annotated[str, Argument(metavar="BEFORE", help="A solution saved as JSON.")],
    after: Annotated[str, Argument(metavar="AFTER", help="Another, to hold against it.")],
    all_rows: Annotated[bool, Option("--all-rows", help="Print every demand, changed or not.")] = False,
    outs: options.TableOuts = None,
    as_json: options.AsJson = False,
) -> None:
    """Show what changes between two saved solutions, the greatest losses first."""
    from pyqroute.io.saved.solutions import load_solution
    from pyqroute.report.difference import difference, difference_text

    check_table_outs(outs or (), [before, after])
    solutions = load_solution(before), load_solution(after)
    try:
        for out in outs or ():
            save_table(difference(*solutions), out)
    finally:
        if as_json:
            emit_json(table_json(difference(*solutions)))
        else:
            emit(difference_text(*solutions, all_rows=all_rows))
