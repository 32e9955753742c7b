"""`load_sites` and `load_costs`: from a table to the places where repeaters may go, and their prices."""

import re
from collections.abc import Iterator

from pyqroute.io.load.places import Places, Source, read_places
from pyqroute.io.text.wording import located, shown
from pyqroute.io.values.fields import UNITS_PER_KM, known_unit, length_field, plain
from pyqroute.io.values.numbers import Notation, is_blank, is_numeric, notation_of, quantity
from pyqroute.model.checks import not_negative
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network
from pyqroute.model.plan import Site

_OFFSET = "^(at|offset|position)"  # other words for a distance along a link
_COST = re.compile("cost|price|capex")
_CURRENCY = re.compile(r"^\s*[€$£¥]\s*|\s*[€$£¥]\s*$")


def load_sites(source: Source, network: Network) -> list[Site]:
    """Reads a table with the column site for nodes, or else source, target and, if any site needs it, km.

    A row with all three is one spot, that far from its source. One with no km is a whole link, and one
    with only a source is a node.

    Raises:
        InputError: If there is no site, or one has an unknown node or an unreadable km. It gives the line.
    """
    with read_places(source, network, "sites", "source,target,km, or site for nodes,") as places:
        return list(_sites(places))


def load_costs(source: Source, network: Network) -> dict[Site, float]:
    """Reads a table of sites, as `load_sites` does, with the column cost.

    Raises:
        InputError: Also if a cost is missing or negative, or a site has two.
    """
    with read_places(source, network, "sites", "site,cost or source,target,km,cost") as places:
        column = places.column(_is_cost, "cost")
        cells = [_CURRENCY.sub("", c) if isinstance(c := row.cell(column), str) else c for row in places.rows]
        notation, costs = notation_of(cells, places.table.delimiter), dict[Site, float]()
        for site, row, cell in zip(list(_sites(places)), places.rows, cells, strict=True):
            with located(places.table.place(row)):
                cost = _cost(cell, notation)
                if costs.setdefault(site, cost) != cost:
                    raise InputError(f"The site has the cost {costs[site]:g} in an earlier row; keep one.")
        return costs


def _sites(places: Places) -> Iterator[Site]:
    column, unit = _distance_column(places)
    cells = [None if column is None else row.cell(column) for row in places.rows]
    notation = notation_of(cells, places.table.delimiter)
    for row, cell in zip(places.rows, cells, strict=True):
        with located(places.table.place(row)):
            site = Site(*places.ends(row), _km(cell, unit, notation))
        yield site


def _is_cost(heading: str) -> bool:
    return _COST.search(plain(heading)) is not None


def _cost(cell: object, notation: Notation) -> float:
    if is_blank(cell):
        raise InputError("The cost is empty; fill it in or remove the row.")
    figure, unit = quantity(cell, "The cost", notation)
    if unit:
        raise InputError(f"The cost is {shown(cell)}; give plain numbers, all in one unit.")
    return not_negative(figure, "The cost")


def _distance_column(places: Places) -> tuple[int | None, str]:
    """The column of distances and its unit. Other columns are ignored, unless one may be meant for it."""
    header = places.header
    if header.source == header.target:
        return None, "km"
    others = [n for n in places.others if not _is_cost(header.names[n])]
    fields = {n: length_field(re.sub(_OFFSET, "distance", plain(header.names[n]))) for n in others}
    found = [(n, field.unit or "km") for n, field in fields.items() if field and not field.guess]
    if len(found) > 1:
        names = " and ".join(shown(header.names[n]) for n, _ in found)
        raise InputError(f"The columns {names} may each give the distance; rename or remove all but one.")
    if found:
        return found[0]
    for n in others:
        if any(is_numeric(row.cell(n)) for row in places.rows):
            raise InputError(
                f"The column {shown(header.names[n])} holds numbers; call it km if they are distances from "
                "the source, or else add an empty column km."
            )
    return None, "km"


def _km(cell: object, unit: str, notation: Notation) -> float | None:
    if is_blank(cell):
        return None
    figure, own_unit = quantity(cell, "The km", notation)
    return figure / UNITS_PER_KM[known_unit(own_unit or unit)]
