"""Reads the Julia sources with tree-sitter. Nothing here runs them."""

from functools import cache
from pathlib import Path

import tree_sitter
import tree_sitter_julia

ROOT = Path(__file__).parents[3]
PACKAGE = ROOT / "julia"

_PARSER = tree_sitter.Parser(tree_sitter.Language(tree_sitter_julia.language()))


def parse(source):
    return _PARSER.parse(source.encode()).root_node


SOURCE = "\n".join(path.read_text(encoding="utf-8") for path in sorted((PACKAGE / "src").glob("*.jl")))
TREE = parse(SOURCE)


def text(node):
    return node.text.decode()


def find(node, *kinds):
    """The nodes of these kinds at or below `node`, in order."""
    found = [node] if node.type in kinds else []
    for child in node.named_children:
        found += find(child, *kinds)
    return found


def functions(tree=TREE):
    """(name, parameters, definition) for each `function` block."""
    for definition in find(tree, "function_definition"):
        name, parameters = definition.named_children[0].named_children[0].named_children
        yield text(name), parameters, definition


@cache
def function(wanted):
    ((parameters, definition),) = [rest for name, *rest in functions() if name == wanted]
    return parameters, definition


def calls(node, wanted=None):
    """(name, arguments) for each call below `node`."""
    pairs = [call.named_children for call in find(node, "call_expression") if call.parent.type != "signature"]
    return [(text(name), rest[0].named_children) for name, *rest in pairs if wanted in (None, text(name))]


def typed(nodes):
    """The type of each `name::Type` among `nodes`, in order."""
    return dict(map(text, node.named_children) for node in nodes if node.type == "typed_expression")


@cache
def structs(tree=TREE):
    """Each struct's fields with their types."""
    return {
        text(node.named_children[0]): typed(node.named_children) for node in find(tree, "struct_definition")
    }


def named_fields(node):
    """The expression of each `name = expression` in the tuples below `node`."""
    return {text(field.named_children[0]): field.named_children[-1] for field in find(node, "named_field")}


def constant(wanted):
    """The expression that a `const` is given."""
    assignments = [node.named_children[0].named_children for node in find(TREE, "const_statement")]
    (expression,) = [parts[-1] for parts in assignments if text(parts[0]) == wanted]
    return expression
