"""Pieces of messages and notes."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from pyqroute.model.elements import Node
from pyqroute.model.errors import InputError


def counted(count: int, noun: str) -> str:
    """For example "1 link" or "2 links"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[str], most: int = 12, joint: str = ", ") -> str:
    """The first items, and how many more there are."""
    texts = list(items)
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return joint.join(texts[:most]) + rest


def shown(value: object) -> str:
    """A value from a file, quoted, with control characters escaped, and cut to fit a message."""
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def described(node: Node) -> str:
    """A node by its name and its id, since names may repeat."""
    return f"{shown(node.name)} (id {shown(node.id)})" if node.name else shown(node.id)


@contextmanager
def located(place: str | None) -> Iterator[None]:
    """Puts `place`, such as a file's name or a line, before the message of an `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None
