"""Keeping users' text as text in terminals, spreadsheets and plots. Pages rely on jinja2's escaping."""

import re

# Controls, line separators, overrides of the writing direction, and what UTF-8 or XML cannot hold.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
# Where the comma is the decimal mark, a spreadsheet starts a new cell after each semicolon.
_FORMULA_START = re.compile(r'(^|;)(?=[\s"]*[=+\-@＝＋－＠])')


def printable(text: object) -> str:
    """`text` on one line, with each control character spelled out as Python would, such as \\x1b.

    Hand the result to rich as a `Text`, or with `markup=False`.
    """
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), str(text))


def spreadsheet_text(text: object) -> str:
    """`text` for a CSV cell, with an apostrophe before anything that would start a formula."""
    return _FORMULA_START.sub(r"\1'", printable(text))


def plot_text(text: object) -> str:
    """`text` for matplotlib, which would read what stands between two dollar signs as a formula."""
    return printable(text).replace("$", r"\$")


def shortened(text: str, most: int) -> str:
    """`text` cut in the middle to `most` characters, since names often differ only at their ends."""
    if len(text) <= most:
        return text
    tail = (most - 3) // 3
    return f"{text[: most - 3 - tail]}...{text[len(text) - tail :]}"
