"""Whether a link's weight may stand in for its length, in a file that states none."""

import re
from collections.abc import Iterable

from pyqroute.io.drafts.draft import Draft, Weights
from pyqroute.io.rules.sites import Sites, typical_detour
from pyqroute.io.rules.units import like_km, like_metres
from pyqroute.io.values.numbers import Notation, is_numeric, quantity

_COST = re.compile(
    r"\b(?:weights?|costs?|metrics?|delay|latency|capacity|bandwidth|traffic|loss|db)\b", re.IGNORECASE
)
_LENGTH = re.compile(r"km|length|distance", re.IGNORECASE)


def weights_verdict(draft: Draft, sites: Sites, key: str) -> str | None:
    """What speaks against taking the attribute `key` for the length; None if nothing does."""
    links = draft.links
    if draft.weights is Weights.COSTS:
        return "Each weight is a routing metric"
    # Graph tools write a weight of 1 where there is none.
    if len(links) > 1 and all(
        re.fullmatch(r"1([.,]0{0,2}|\.0+)?", str(k.attributes.get(key, 1))) for k in links
    ):
        return "Every weight is 1"
    if all(node.latitude is None for node in sites.nodes.values()):
        return None
    if draft.weights is Weights.ANYTHING or any(link.line_km is not None for link in links):
        return "A weight in this format may be any cost"
    spans = []
    for link in links:
        source, target, weight = sites.find(link.source), sites.find(link.target), link.attributes.get(key)
        if source and target and is_numeric(weight):
            spans.append((source, target, quantity(weight, key, Notation(".", ","))[0]))
    ratio = typical_detour(spans)
    if ratio is None or like_km(ratio) or like_metres(ratio):
        return None
    return f"A weight is typically {ratio:.3g} times the great circle in km"


def cost_remark(remarks: Iterable[str]) -> str | None:
    """The first title or comment that speaks of something other than a length."""
    return next((remark for remark in remarks if _COST.search(remark) and not _LENGTH.search(remark)), None)
