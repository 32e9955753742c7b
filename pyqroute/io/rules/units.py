"""Whether the unit of the stated lengths is believable."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from pyqroute.io.drafts.draft import LinkRecord
from pyqroute.io.rules.options import LENGTH_UNIT_OPTION
from pyqroute.io.rules.sites import typical_detour
from pyqroute.io.text.wording import shown
from pyqroute.io.values.fields import UNIT_FIELDS, UNIT_SPELLINGS, plain
from pyqroute.model.elements import Node, NodeId
from pyqroute.model.errors import InputError

EQUATOR_KM = 40_075.0
"""A length of no stated unit beyond this is not in km."""

_LONG_KM = 5_000.0
_OTHER_UNIT = re.compile(r"\b(?:met(?:re|er)s|miles|feet)\b|(?:\bin |[(\[]|_)(?:m|mi|ft)\b", re.IGNORECASE)


class Span(NamedTuple):
    """A stated length, and the length along the link's line if a map draws one."""

    source: Node
    target: Node
    km: float
    line_km: float | None = None


def like_km(ratio: float) -> bool:
    """Whether fibre may be so many times as long as the great circle."""
    return 0.8 < ratio < 4


def like_metres(ratio: float) -> bool:
    """Whether lengths that are so many times the great circle in km would fit as metres."""
    return 500 < ratio < 5000


def unit_keys(keys: Iterable[str], links: Sequence[LinkRecord]) -> list[str]:
    """The attributes that hold the unit of length. A bare "units" may count or name anything."""
    return [
        key
        for key in keys
        if plain(key) in UNIT_FIELDS
        and (
            plain(key) not in ("unit", "units")
            or any(str(link.attributes.get(key)).strip().lower() in UNIT_SPELLINGS for link in links)
        )
    ]


def refuse_doubtful_km(assumed: Sequence[Span], remarks: Sequence[str]) -> None:
    """Refuses lengths of no stated unit if the file itself speaks against km."""
    if not assumed:
        return
    source, target, longest, _ = max(assumed, key=lambda span: span.km)
    ratio = typical_detour(span[:3] for span in assumed)
    drawn = sorted(span.km / span.line_km for span in assumed if span.line_km)
    hint = next((remark for remark in remarks if _OTHER_UNIT.search(remark)), None)
    remedy = f"Set {LENGTH_UNIT_OPTION} to m, km or mi"
    if hint and not any(UNIT_SPELLINGS.get(word) == "km" for word in re.findall(r"[a-z]+", hint.lower())):
        doubt = f"the line {shown(hint)} speaks of another"
    elif longest > EQUATOR_KM:
        doubt = (
            f"link {shown(source.id)} – {shown(target.id)} would be {longest:g} km, longer than the "
            "equator, so they may be metres"
        )
    elif ratio is not None and like_metres(ratio):
        doubt = f"they are about {ratio:.0f} times the distance in km between the nodes, like metres"
    elif drawn and not 0.05 < (ratio := drawn[len(drawn) // 2]) < 500:
        doubt = f"they are about {ratio:.3g} times the km along their lines, like degrees or metres"
        remedy += ", or remove them so that the lines give the lengths"
    else:
        return
    raise InputError(f"The lengths state no unit, and km is in doubt: {doubt}. {remedy}.")


def detour_warnings(stated: Sequence[Span]) -> list[str]:
    """A warning on stated lengths that the nodes' coordinates speak against."""
    ratio = typical_detour(span[:3] for span in stated)
    if ratio is None or like_km(ratio):
        return []
    return [
        f"Warning: the stated lengths are typically {ratio:.3g} times the great circle between the "
        "nodes. They were used as stated; check their unit."
    ]


def unconfirmed_warnings(assumed: Sequence[Span], nodes: Mapping[NodeId, Node]) -> list[str]:
    """A warning on very long links of no stated unit that no coordinates bear out."""
    longest = max((span.km for span in assumed if nodes[span.source.id].latitude is None), default=0.0)
    if longest <= _LONG_KM:
        return []
    return [
        f"Warning: links are up to {longest:g} km long, and no geographic coordinates bear that out. "
        f"They may come from pixels; if they are metres, set {LENGTH_UNIT_OPTION}."
    ]
