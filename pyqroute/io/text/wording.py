"""Pieces of messages and notes."""

from collections.abc import Iterable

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


class located:
    """Puts `place`, such as a file's name or a line, before the message of an `InputError`."""

    # A class, since it is entered for every row and a generator costs several times as much.
    def __init__(self, place: str | None) -> None:
        self._place = place

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, InputError) and self._place:
            raise InputError(f"{self._place}: {error}") from None
