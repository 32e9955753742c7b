"""Where each link's length comes from, and in which unit. A length in doubt is refused."""

import re
from collections import Counter
from collections.abc import Sequence

from pyqroute.io.draft import Draft, LinkRecord
from pyqroute.io.fields import (
    UNIT_FIELDS,
    UNIT_SPELLINGS,
    UNITS_PER_KM,
    LengthField,
    known_unit,
    length_field,
    plain,
)
from pyqroute.io.numbers import is_blank, quantity
from pyqroute.io.rules.options import LENGTH_UNIT_OPTION, Options
from pyqroute.io.rules.sites import Sites, great_circle_km, typical_detour
from pyqroute.io.wording import counted, described, listed, shown
from pyqroute.model.checks import not_negative
from pyqroute.model.elements import Node, NodeId
from pyqroute.model.errors import InputError

EQUATOR_KM = 40_075.0
"""A length of no stated unit beyond this is not in km."""

_LONG_KM = 5_000.0
_OTHER_UNIT = re.compile(r"\b(?:met(?:re|er)s|miles|feet)\b|(?:\bin |[(\[]|_)(?:m|mi|ft)\b", re.IGNORECASE)

Span = tuple[Node, Node, float]


class Lengths:
    """Gives the links of one draft their lengths, and keeps count of how.

    Attributes:
        used_keys: The attributes that gave a length or its unit.
        computed: How many lengths are great circles.
    """

    def __init__(self, draft: Draft, sites: Sites, options: Options) -> None:
        self._draft, self._sites, self._options = draft, sites, options
        present = dict.fromkeys(key for link in draft.links for key in link.attributes)
        self._fields = {key: field for key in present if (field := length_field(key))}
        if draft.length_key:
            self._fields[draft.length_key] = LengthField(guess=False, unitless=True, rank=0, unit=None)
        self._keys = sorted(self._fields, key=lambda key: self._fields[key][:3])
        self._unit_keys = [key for key in present if _gives_unit(key, draft.links)]
        if any(not field.guess for field in self._fields.values()) or not self._weights_serve():
            self._keys = [key for key in self._keys if not self._fields[key].guess]
        self._unknown = [
            key
            for key in present
            if key not in self._fields and re.search("(?<!wave)length|dist|(?<!per)(?<!db)km$", plain(key))
        ]
        self.used_keys: set[str] = set()
        self._origins: Counter[tuple[str, str, str]] = Counter()
        self._stated: list[Span] = []
        self._assumed: list[Span] = []
        self._at_origin: dict[NodeId, Node] = {}
        self.computed = 0

    def of(self, link: LinkRecord, source: Node, target: Node) -> float | None:
        """The stated length in km, or else the great circle; None if there is neither."""
        for key in self._keys:
            if not is_blank(link.attributes.get(key)):
                return self._stated_km(link, key, source, target)
        direct = great_circle_km(source, target)
        if direct is None:
            return None
        self.computed += 1
        self._at_origin.update(
            (end.id, end) for end in (source, target) if end.latitude == end.longitude == 0
        )
        return direct * self._options.detour

    def refusal(self, links: Sequence[LinkRecord]) -> InputError:
        """The error for `links`, which have neither a length nor coordinates at both ends."""
        ends = {end for link in links for end in (link.source, link.target)}
        unlocated = [node for node in self._sites.nodes.values() if node.id in ends and node.latitude is None]
        first = links[0]
        which = f"{shown(first.source)} – {shown(first.target)}" + (
            f" ({first.place})" if first.place else ""
        )
        fault = f"{counted(len(links), 'link')} with no stated length, such as {which}"
        names = listed(map(described, unlocated), 40)
        remedy = "Give each such link a length_km, or each node a latitude and a longitude"
        if any(field.guess for field in self._fields.values()) and not self._keys:
            remedy += f". Every weight is 1, which is no length unless {LENGTH_UNIT_OPTION} says so"
        if self._sites.pixels:
            cause = f"the coordinates are pixels, not geographic, so they give none at any node ({names})"
        else:
            cause = f"these nodes have no geographic coordinates: {names}"
            if any(node.position for node in unlocated):
                cause += ". A position on a drawing (pixels, pos, x and y) gives no length"
            if self._stated or self.computed:
                remedy += ", or leave them out with drop_unlocated (--drop-unlocated)"
            elif self._options.drop_unlocated:
                cause += ". Dropping them would leave no link"
        return InputError(f"There {'is' if len(links) == 1 else 'are'} {fault}, and {cause}. {remedy}.")

    def conclude(self) -> list[str]:
        """Refuses a unit that the file itself contradicts, and says where the lengths came from."""
        notes = [
            f"Lengths of {counted(count, 'link')} are from {shown(key)}, {how} {unit}."
            for (key, unit, how), count in self._origins.items()
        ]
        detour = self._options.detour
        if self.computed:
            factor = "with no detour factor" if detour == 1 else f"times a detour factor of {detour:g}"
            notes.append(
                f"Lengths of {counted(self.computed, 'link')} are great-circle distances between the "
                f"nodes' coordinates, {factor}."
            )
        elif detour != 1:
            notes.append("The detour factor is unused, since every link states its length.")
        guessed = any(self._fields[key].guess for key, _, _ in self._origins)
        if self._unknown and (self.computed or guessed):
            unknown = listed(map(shown, self._unknown))
            notes.append(f"Warning: {unknown} gave no length; if it holds km, call it length_km.")
        if self._options.length_unit and not self._stated:
            notes.append("The length unit is unused, since no link states a length.")
        self._refuse_doubtful_km()
        return notes + self._warnings()

    def _weights_serve(self) -> bool:
        """Whether `weight` may be taken for a length, in a file that states no other."""
        links = self._draft.links
        if self._options.length_unit or not self._keys:
            return True
        # Graph tools write a weight of 1 where there is none.
        if len(links) > 1 and all(
            str(link.attributes.get(self._keys[0], 1)) in ("1", "1.0") for link in links
        ):
            return False
        located = any(node.latitude is not None for node in self._sites.nodes.values())
        return self._draft.weight_is_length or not located

    def _stated_km(self, link: LinkRecord, key: str, source: Node, target: Node) -> float:
        item = f"The length of link {shown(source.id)} – {shown(target.id)}"
        figure, suffix = quantity(link.attributes[key], item, self._draft.notation)
        not_negative(figure, item)
        named = self._fields[key].unit
        written = [suffix, *(link.attributes.get(unit_key) for unit_key in self._unit_keys)]
        units = {known_unit(unit) for unit in written if not is_blank(unit)}
        if named:
            units.add(named)
        elif not units and self._draft.length_unit:
            units.add(self._draft.length_unit)
        if len(units) > 1:
            raise InputError(f"{item} is given both in {' and in '.join(sorted(units))}; keep one unit.")
        asked = self._options.length_unit
        if units and asked and asked not in units:
            raise InputError(
                f"{item} is stated in {min(units)}, but {LENGTH_UNIT_OPTION} says {asked}; "
                "drop the option or correct the file."
            )
        unit = min(units) if units else asked or "km"
        self._origins[key, unit, "in" if units or asked else "assumed to be in"] += 1
        self.used_keys.update((key, *self._unit_keys))
        span = (source, target, figure / UNITS_PER_KM[unit])
        self._stated.append(span)
        if not units and not asked:
            self._assumed.append(span)
        return span[2]

    def _refuse_doubtful_km(self) -> None:
        if not self._assumed:
            return
        source, target, longest = max(self._assumed, key=lambda span: span[2])
        ratio = typical_detour(self._assumed)
        hint = next((remark for remark in self._draft.remarks if _OTHER_UNIT.search(remark)), None)
        if hint and not any(UNIT_SPELLINGS.get(word) == "km" for word in re.findall(r"[a-z]+", hint.lower())):
            doubt = f"the line {shown(hint)} speaks of another"
        elif longest > EQUATOR_KM:
            doubt = (
                f"link {shown(source.id)} – {shown(target.id)} would be {longest:g} km, longer than the "
                "equator, so they may be metres"
            )
        elif ratio is not None and 500 < ratio < 5000:
            doubt = f"they are about {ratio:.0f} times the distance in km between the nodes, like metres"
        else:
            return
        raise InputError(
            f"The lengths state no unit, and km is in doubt: {doubt}. "
            f"Set {LENGTH_UNIT_OPTION} to m, km or mi."
        )

    def _warnings(self) -> list[str]:
        warnings = []
        ratio = typical_detour(self._stated)
        if ratio is not None and not 0.8 < ratio < 4:
            warnings.append(
                f"Warning: the stated lengths are typically {ratio:.3g} times the great circle between the "
                "nodes. They were used as stated; check their unit."
            )
        if self._at_origin:
            warnings.append(
                "Warning: latitude and longitude 0 often stand for an unknown place, but gave the lengths at "
                f"{listed(map(described, self._at_origin.values()))}."
            )
        return warnings

    def unconfirmed(self) -> list[str]:
        """A warning on very long links of no stated unit that no coordinates bear out."""
        nodes = self._sites.nodes
        longest = max((km for a, _, km in self._assumed if nodes[a.id].latitude is None), default=0.0)
        if longest <= _LONG_KM:
            return []
        return [
            f"Warning: links are up to {longest:g} km long, and no geographic coordinates bear that out. "
            f"They may come from pixels; if they are metres, set {LENGTH_UNIT_OPTION}."
        ]


def _gives_unit(key: str, links: Sequence[LinkRecord]) -> bool:
    """Whether an attribute holds the unit of length. A bare "units" may count or name anything."""
    if plain(key) in ("unit", "units"):
        return any(str(link.attributes.get(key)).strip().lower() in UNIT_SPELLINGS for link in links)
    return plain(key) in UNIT_FIELDS
