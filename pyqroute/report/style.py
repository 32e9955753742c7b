"""The colours and type that the map, the charts and the page share."""

import colorsys
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from itertools import cycle

from matplotlib import font_manager
from rich.cells import cell_len

INK = "#1f2933"
MUTED = "#5f6b7a"
FAINT = "#b4bdc8"
GRID = "#e9edf1"
PAPER = "#ffffff"
END_ONLY = "#c5ccd6"
VALUE = "#0b6fb8"
BOUND = "#d9560b"
UPGRADE = "#0a7048"
PLACED = "#5b34b8"
FAILURE = "#b81d2d"

HALO = {"boxstyle": "round,pad=0.05", "facecolor": PAPER, "edgecolor": "none", "alpha": 0.72}
"""The box that keeps a text legible over lines and points."""

MOST_NUMBERED = 30
"""Up to this many demands bear their numbers in a picture."""

FONT = "DejaVu Sans"
"""It comes with matplotlib, so text can be measured before it is drawn."""

_FIRST_COLOURS = (
    *("#0b6fb8", "#e8630a", "#12925c", "#c2338f", "#c99700", "#6a4bc4"),
    *("#12a9bd", "#cf2233", "#7fa012", "#8a5a36", "#f0789e", "#1d3b73"),
)
# Warm colours, which no load has.
_PICK_COLOURS = ("#f2590d", "#d6219c", "#e0a800", "#b3122b", "#8a5a36", "#ff8fb3")
_LOAD_COLOURS = ("#bfddd5", "#86c5c1", "#4aa5be", "#2a72ae", "#27408b", "#0d1445")
_GOLDEN_TURN = 0.381966
_LOAD_SHADES = "#e6eaee", "#556170"


def demand_colour(position: int) -> str:
    """The colour of a demand in every picture. After the first dozen, hues step round by the golden angle."""
    if position < len(_FIRST_COLOURS):
        return _FIRST_COLOURS[position]
    lightness = (0.33, 0.55, 0.43)[position % 3]
    return _hex(255 * part for part in colorsys.hls_to_rgb(position * _GOLDEN_TURN % 1, lightness, 0.68))


def pick_colours(picked: Sequence[int]) -> dict[int, str]:
    """A colour for each picked demand, by its position, that stands out among the colours of load."""
    return dict(zip(picked, cycle(_PICK_COLOURS)))


def faded(colour: str) -> str:
    """`colour` as it would look through tracing paper."""
    return _between(colour, PAPER, 0.8)


def ink_on(colour: str) -> str:
    """White or dark, whichever reads better on `colour`."""
    red, green, blue = bytes.fromhex(colour[1:])
    return INK if 0.299 * red + 0.587 * green + 0.114 * blue > 155 else PAPER


def load_shade(share: float) -> str:
    """The grey of a link whose load is `share` of the highest."""
    return _between(*_LOAD_SHADES, share)


def load_colour(share: float) -> str:
    """The blue of a link whose load is `share` of the highest. It darkens steadily, so it prints in grey."""
    steps = share * (len(_LOAD_COLOURS) - 1)
    step = min(int(steps), len(_LOAD_COLOURS) - 2)
    return _between(_LOAD_COLOURS[step], _LOAD_COLOURS[step + 1], steps - step)


def text_width(text: str, size: float, bold: bool = False) -> float:
    """How wide `text` is, in the unit of its `size`."""
    return size * sum(_advance(character, bold) for character in text)


def font_families(texts: Iterable[str]) -> list[str]:
    """`FONT`, then any installed fonts that have the letters it lacks, such as Chinese ones."""
    missing = {ord(character) for text in texts for character in text} - _letters(_font_file(False))
    families = [FONT]
    for font in sorted(
        font_manager.fontManager.ttflist, key=lambda font: ("Sans" not in font.name, font.name)
    ):
        if not missing:
            break
        # Matplotlib's font of last resort claims every letter, and draws a box for it.
        if "Last Resort" not in font.name and (found := missing & _letters(font.fname)):
            families.append(font.name)
            missing -= found
    return families


@cache
def _font_file(bold: bool) -> str:
    return font_manager.findfont(
        font_manager.FontProperties(family=FONT, weight="bold" if bold else "normal")
    )


@lru_cache(maxsize=4)
def _letters(file: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(file).get_charmap())
    except (OSError, RuntimeError):  # removed or damaged since matplotlib listed it
        return frozenset()


@cache
def _advance(character: str, bold: bool) -> float:
    if ord(character) not in _letters(_font_file(bold)):
        return 0.55 * cell_len(character)
    font = font_manager.get_font(_font_file(bold))
    font.set_size(100, 72)
    glyph = font.load_char(ord(character))
    return float(glyph.linearHoriAdvance) / 65536 / 100


def _between(first: str, second: str, share: float) -> str:
    pairs = zip(bytes.fromhex(first[1:]), bytes.fromhex(second[1:]), strict=True)
    return _hex(a + share * (b - a) for a, b in pairs)


def _hex(parts: Iterable[float]) -> str:
    return "#" + bytes(round(part) for part in parts).hex()
