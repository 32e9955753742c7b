"""Parsing XML within the limits, and without expanding entities."""

import re
from collections.abc import Iterator
from io import BytesIO, StringIO
from xml.etree.ElementTree import Element, ParseError

from pyqroute.io.disk.limits import check_nesting
from pyqroute.model.errors import InputError

_DECLARATION = re.compile(r"\A\s*+<\?xml[^>]*+>", re.IGNORECASE)
# A table may begin with a node called "<b>", so one bracket is not enough.
_START = re.compile(
    r"\s*+<(?:[?!]|(?:\w++:)?(?:graphml|gexf|network|kml)\b|[^<>\n]*+>\s*+<|[^<>]*xmlns)", re.IGNORECASE
)


def is_xml(text: str) -> bool:
    """Whether `text` begins as XML does."""
    return _START.match(text) is not None


def parse_xml(text: str) -> Element:
    """The root element. Tags and attribute names are in lower case, and have no namespace."""
    # The text is decoded already, so its declaration has nothing left to say but its line ends.
    body = _DECLARATION.sub(lambda declaration: "\n" * declaration[0].count("\n"), text)
    root = Element("")
    for root in finished_elements(StringIO(body)):
        root.tag = root.tag.rpartition("}")[2].lower()
        root.attrib = {name.lower(): value for name, value in root.attrib.items()}
    return root


def only_graph(root: Element) -> Element:
    """The `graph` element of a GraphML or GEXF file."""
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise InputError(f"It holds {len(graphs)} graph elements; keep exactly one.")
    return graphs[0]


def finished_elements(source: StringIO | BytesIO) -> Iterator[Element]:
    """Each element as its end is read, the root last."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    depth = 0
    try:
        for event, element in iterparse(source, events=("start", "end")):
            depth += 1 if event == "start" else -1
            check_nesting(depth)
            if event == "end":
                yield element
    except InputError:
        raise
    except DefusedXmlException:
        raise InputError(
            "It declares XML entities, whose expansion has no limit on size; "
            "write their text out and remove the DOCTYPE."
        ) from None
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"It is not valid XML ({error}); mend it there, or export it again.") from None
