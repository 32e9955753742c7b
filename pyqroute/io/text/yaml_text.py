"""YAML as text, read into the same data as JSON."""

import json
import re
from typing import Any

from pyqroute.io.disk.limits import check_nesting
from pyqroute.io.text.json_text import unique_keys
from pyqroute.model.errors import InputError

# A table may begin with a title such as "Source: our survey", so a key alone is not enough.
_KEY = r"""["']?\w[\w -]*+["']?:"""
_GAP = r"(?:[ \t]*+(?:#[^\n]*+)?\n)"
_START = re.compile(
    rf"(?:{_GAP}|(?:%YAML[^\n]*+|---[ \t]*+)\n)*+(?:{_KEY}(?: [^\n]*+)?{_GAP}++)*?"
    rf"(?:{_KEY}{_GAP}++)?(?:[ \t]*+- ++(?:{_KEY}\s|[\[{{&])|[ \t]++{_KEY}\s)"
)
_WORDS = {
    **dict.fromkeys(("", "~", "null")),
    **dict.fromkeys((".inf", "+.inf"), float("inf")),
    "true": True,
    "false": False,
}
_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,17})(?:\.[0-9]++)?(?:[eE][-+]?[0-9]++)?")


def is_yaml(text: str) -> bool:
    """Whether `text` begins as a YAML list of records or as nested keys, and ends as no table does."""
    last = text.rstrip().rpartition("\n")[2]
    return bool(_START.match(text[:10_000]) and re.search(r"^\s*+[-#.]|:(?:\s|$)|[\]}]", last))


def parse_yaml(text: str) -> Any:
    """The data in `text`. Scalars follow JSON's rules, so 5e-4 is a number while 007 and NO stay text."""
    import yaml

    def data(node: yaml.Node) -> Any:
        if isinstance(node, yaml.MappingNode):
            return unique_keys([(str(data(key)), data(value)) for key, value in node.value])
        if isinstance(node, yaml.ScalarNode):
            return node.value if node.style else _scalar(node.value)
        return [data(item) for item in node.value]

    try:
        depth = 0
        for event in yaml.parse(text, yaml.BaseLoader):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            check_nesting(depth)
            if isinstance(event, yaml.AliasEvent):
                raise InputError(f"It uses the YAML alias *{event.anchor}; write its value out.")
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        cause = re.sub(r'\s+in "<unicode string>", (line \d+)[^\n]*(?:\n .*)*\n?', r" at \1 ", str(error))
        raise InputError(
            f"It is not valid YAML ({' '.join(cause.split())}); write key: value, and indent with spaces."
        ) from None
    return None if root is None else data(root)


def _scalar(text: str) -> object:
    return json.loads(text) if _NUMBER.fullmatch(text) else _WORDS.get(text.lower(), text)
