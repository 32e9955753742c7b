"""Telling a file's format from its content."""

from typing import Any

from pyqroute.io.draft import Draft
from pyqroute.io.fields import by_plain_name
from pyqroute.io.files import decode
from pyqroute.io.formats.node_link import read_node_link
from pyqroute.io.json_text import parse_json
from pyqroute.model.errors import InputError
from pyqroute.model.network import Network


def read_file(data: bytes) -> Draft | Network:
    """The draft of a file."""
    return read_document(parse_json(decode(data).content))


def read_document(data: Any) -> Draft | Network:
    """The draft of parsed JSON."""
    return read_node_link(by_plain_name(data))


def read_frame(frame: Any) -> Draft:
    """The draft of a data frame."""
    raise InputError("A data frame cannot be read as a network; give a networkx graph.")
