"""`load_risks`: from a table to the groups of links and nodes that fail together."""

import re
import unicodedata

from pyqroute.io.load.places import Source, read_places
from pyqroute.io.tables.table import cell_id
from pyqroute.io.text.wording import located
from pyqroute.io.values.fields import plain
from pyqroute.model.elements import NodeId
from pyqroute.model.network import Network

_GROUP = re.compile("(?:shared)?(?:risk|group|riskgroup|srlg|srg|duct)s?(?:name|id)?")


def load_risks(source: Source, network: Network) -> dict[str, list[NodeId]]:
    """Reads a table with the columns group, source and target: a row for each link of each group.

    A row with only a source is a node. A link may be in several groups. Their names ignore letter case.

    Raises:
        InputError: If a row has no group or an unknown node. It gives the line.
    """
    groups: dict[str, list[NodeId]] = {}
    spellings: dict[str, str] = {}
    with read_places(source, network, "risks", "group,source,target") as places:
        column = places.column(lambda heading: _GROUP.fullmatch(plain(heading)) is not None, "group")
        for row in places.rows:
            with located(places.table.place(row)):
                name, (a, b) = str(cell_id(row.cell(column), "The group")), places.ends(row)
                name = spellings.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
                groups.setdefault(name, []).append(a if b is None else (a, b))
    return groups
