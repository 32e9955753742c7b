"""networkx's default edge list: two nodes and a Python dict in each line.

networkx's reader is not used: it silently skips short lines, and cannot read back tuples or numpy's numbers.
"""

import ast
import re
import warnings

from pyqroute.io.drafts.draft import Draft, LinkRecord
from pyqroute.io.text.wording import located, shown
from pyqroute.io.values.fields import id_from_text
from pyqroute.model.elements import NodeId, node_id
from pyqroute.model.errors import InputError

_FIRST_ROW = re.compile(r"""(?:\s*+#[^\n]*+)*+\s*+[^\n{]++(?<=[ \t,;])\{\s*+(?:\}|["'][^\n]*\})""")
_NODE = r'\([^()]*+\)|"[^"]*+"'
_ENDS = [
    re.compile(rf"({_NODE}|[^{separator}]++)[{separator}]++ *+({_NODE}|[^{separator}]++)[{separator} ]*+")
    for separator in ("\t", ";", ",", " \t")
]
_MOST_CHARACTERS = 100_000


def recognises(text: str) -> bool:
    """Its first row ends in a dict."""
    return _FIRST_ROW.match(text) is not None


def read(text: str) -> Draft:
    """The draft of an edge list. Nothing in it is run."""
    draft = Draft("a networkx edge list", None, [])
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith("#"):
            draft.remarks.append(line)
        elif line:
            with located(place := f"Line {number}"):
                ends, brace, rest = line.partition("{")
                draft.links.append(LinkRecord(*_ends(ends), _data(brace + rest or "{}"), True, place))
    return draft


def _ends(text: str) -> tuple[NodeId, NodeId]:
    # The blanks in "(0, 1) (0, 2)" part the nodes, although commas would make two parts as well.
    patterns = _ENDS[-1:] + _ENDS if text.startswith(("(", '"')) else _ENDS
    match = next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None)
    if match is None:
        raise InputError(
            f"{shown(text.strip())} is not two nodes. If names hold blanks, put them in quotes, "
            "or write the list with delimiter=';'."
        )
    source, target = (
        node_id(_literal(end)) if re.fullmatch(r"\([-0-9, ]++\)", end) else id_from_text(end.strip('"'))
        for end in match.groups()
    )
    return source, target


def _data(text: str) -> dict[str, object]:
    data = _literal(text)
    if not isinstance(data, dict):
        raise InputError(f"{shown(text)} is no dict; write it as {{'length_km': 28.5}}.")
    return data


def _literal(text: str) -> object:
    try:
        if len(text) > _MOST_CHARACTERS:
            raise ValueError
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about backslashes in the file's strings
            return _value(ast.parse(text, mode="eval").body)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"{shown(text)} cannot be read; write it as {{'length_km': 28.5}}.") from None


def _value(node: ast.expr | None) -> object:
    """A literal's value. `np.float64(2.5)` is 2.5, `inf` and `np.True_` are words, and the rest is text."""
    match node:
        case ast.Constant(value=value):
            return value
        case ast.Dict(keys=keys, values=values):
            return {str(_value(key)): _value(value) for key, value in zip(keys, values, strict=True)}
        case ast.Tuple(elts=parts) | ast.List(elts=parts):
            return [_value(part) for part in parts]
        case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int() | float() as figure)):
            return -figure
        case ast.Call(func=ast.Attribute(value=ast.Name(id="np"), attr=kind), args=[inner]) if (
            kind.startswith(("float", "int", "uint", "str"))
        ):
            return _value(inner)
        case ast.Attribute(value=ast.Name(id="np"), attr=word):
            return word.rstrip("_")
    return ast.unparse(node) if node else None
