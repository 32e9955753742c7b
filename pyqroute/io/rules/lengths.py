"""Where each link's length comes from, and in which unit. A length in doubt is refused."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from pyqroute.io.drafts.draft import Draft, LinkRecord
from pyqroute.io.rules.options import LENGTH_UNIT_OPTION, NODES_OPTION, Options
from pyqroute.io.rules.sites import Sites, great_circle_km
from pyqroute.io.rules.units import Span, detour_warnings, refuse_doubtful_km, unconfirmed_warnings, unit_keys
from pyqroute.io.rules.weights import cost_remark, weights_verdict
from pyqroute.io.text.wording import counted, described, listed, shown
from pyqroute.io.values.fields import UNITS_PER_KM, LengthField, known_unit, length_field, plain
from pyqroute.io.values.numbers import is_blank, is_numeric, quantity
from pyqroute.model.checks import not_negative
from pyqroute.model.elements import Node, NodeId
from pyqroute.model.errors import InputError

_LIKE_A_LENGTH = re.compile("(?<!wave)length|dist|(?<!per)(?<!db)km$")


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
        if draft.guessed_key in present:
            self._fields[draft.guessed_key] = LengthField(guess=True, unitless=True, rank=0, unit=None)
        self._keys = sorted(self._fields, key=lambda key: self._fields[key][:3])
        self._unit_keys = unit_keys(present, draft.links)
        self._against_weights = None
        if any(not field.guess for field in self._fields.values()):
            self._keys = [key for key in self._keys if not self._fields[key].guess]
        elif self._keys and not options.length_unit:
            self._against_weights = weights_verdict(draft, sites, self._keys[0])
            self._keys = [] if self._against_weights else self._keys
        nesting = {
            key for link in draft.links for key, value in link.attributes.items() if _holds_length(value)
        }
        self._unknown = [
            key
            for key in present
            if key not in self._fields and (key in nesting or _LIKE_A_LENGTH.search(plain(key)))
        ]
        self.used_keys: set[str] = set()
        self._origins: Counter[tuple[str, str, str]] = Counter()
        self._stated: list[Span] = []
        self._assumed: list[Span] = []
        self._at_origin: dict[NodeId, Node] = {}
        self.computed = self._drawn = self._from_loss = 0

    def of(self, link: LinkRecord, source: Node, target: Node, own: Mapping[str, Any]) -> float | None:
        """The stated length in km, else the line's, else the great circle, else what the loss amounts to."""
        for key in self._keys:
            if not is_blank(link.attributes.get(key)):
                return self._stated_km(link, key, source, target)
        if link.line_km is not None:
            self._drawn += 1
            return link.line_km
        direct = great_circle_km(source, target)
        if direct is None:
            return self._km_of_loss(own)
        if dispute := self._sites.disputed.get(source.id) or self._sites.disputed.get(target.id):
            raise InputError(f"The length is in doubt, since {dispute}; correct one, or rename a site.")
        self.computed += 1
        self._at_origin.update(
            (end.id, end) for end in (source, target) if end.latitude == end.longitude == 0
        )
        return direct * self._options.detour

    def refusal(self, links: Sequence[LinkRecord]) -> InputError:
        """The error for `links`, which have neither a length nor coordinates at both ends."""
        first, draft = links[0], self._draft
        placed = any(node.latitude is not None or node.position for node in self._sites.nodes.values())
        if draft.no_lengths and not placed:
            return InputError(draft.no_lengths)
        which = f"{shown(first.source)} – {shown(first.target)}"
        if draft.nodes is None and first.place and (self._stated or self._from_loss) and not placed:
            return InputError(f"{first.place}: Link {which} has no length; fill it in.")
        ends = {end for link in links for end in (link.source, link.target)}
        unlocated = [node for node in self._sites.nodes.values() if node.id in ends and node.latitude is None]
        which += f" ({first.place})" if first.place else ""
        fault = f"{counted(len(links), 'link')} with no stated length, such as {which}"
        names = listed(map(described, unlocated), 40)
        remedy = "Give each such link a length_km, or each node a latitude and a longitude"
        if self._draft.nodes is None:
            remedy += f" in a table of {NODES_OPTION}"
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
        figures = [shown(k) for k, v in first.attributes.items() if is_numeric(v) and k not in self._fields]
        if figures:
            remedy += f". Nothing says that {listed(figures, 3, ' or ')} is a length; if it is, rename it"
        if self._against_weights:
            remedy += f". {self._against_weights}, which is no length unless {LENGTH_UNIT_OPTION} says so"
        return InputError(f"There {'is' if len(links) == 1 else 'are'} {fault}, and {cause}. {remedy}.")

    def conclude(self) -> list[str]:
        """Refuses a unit that the file itself contradicts, and says where the lengths came from."""
        notes = [
            f"Lengths of {counted(count, 'link')} are from {shown(key)}, {how} {unit}."
            for (key, unit, how), count in self._origins.items()
        ]
        if self._drawn:
            notes.append(f"Lengths of {counted(self._drawn, 'link')} are measured along their lines.")
        if self._from_loss:
            notes.append(
                f"Lengths of {counted(self._from_loss, 'link')} are not stated, and are given as the fibre "
                "that would have their measured loss. Rates follow from the loss itself."
            )
        detour = self._options.detour
        if self.computed:
            factor = "with no detour factor" if detour == 1 else f"times a detour factor of {detour:g}"
            notes.append(
                f"Lengths of {counted(self.computed, 'link')} are great-circle distances between the "
                f"nodes' coordinates, {factor}."
            )
        elif detour != 1:
            notes.append("The detour factor is unused, since no length is a great circle.")
        guessed = any(self._fields[key].guess for key, _, _ in self._origins)
        if self._unknown and (self.computed or self._drawn or self._from_loss or guessed):
            unknown = listed(map(shown, self._unknown))
            notes.append(f"Warning: {unknown} gave no length; if it holds km, call it length_km.")
        if self._options.length_unit and not self._stated:
            notes.append("The length unit is unused, since no link states a length.")
        refuse_doubtful_km(self._assumed, self._draft.remarks)
        return notes + self._weight_warnings() + detour_warnings(self._stated) + self._origin_warnings()

    def unconfirmed(self) -> list[str]:
        """A warning on very long links of no stated unit that no coordinates bear out."""
        return unconfirmed_warnings(self._assumed, self._sites.nodes)

    def _km_of_loss(self, own: Mapping[str, Any]) -> float | None:
        if "loss_db" not in own:
            return None
        self._from_loss += 1
        attenuation = own.get("loss_db_per_km", self._options.hardware.loss_db_per_km)
        return float(own["loss_db"] / attenuation) if attenuation else 0.0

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
        span = Span(source, target, link.share * figure / UNITS_PER_KM[unit], link.line_km)
        self._stated.append(span)
        if not units and not asked:
            self._assumed.append(span)
        return span.km

    def _weight_warnings(self) -> list[str]:
        if self._against_weights:
            return [f"{self._against_weights}, so the weights are not taken for lengths."]
        if self._options.length_unit:
            return []
        taken = [shown(key) for key, _, _ in self._origins if self._fields[key].guess]
        if (
            not taken
            and self._draft.length_key
            and self._assumed
            and (line := cost_remark(self._draft.remarks))
        ):
            taken = [f"what the line {shown(line)} describes"]
        return [
            f"Warning: no link states a length, so {key} was taken for one. If it is a cost, a loss or a "
            "routing metric, the rates mean nothing: give each link a length_km, or each node coordinates."
            for key in dict.fromkeys(taken)
        ]

    def _origin_warnings(self) -> list[str]:
        if not self._at_origin:
            return []
        return [
            "Warning: latitude and longitude 0 often stand for an unknown place, but gave the lengths at "
            f"{listed(map(described, self._at_origin.values()))}."
        ]


def _holds_length(value: object) -> bool:
    """Whether an object, or one in a list such as a link's spans, has a key like a length."""
    inner = value[0] if isinstance(value, list | tuple) and value else value
    return isinstance(inner, Mapping) and any(_LIKE_A_LENGTH.search(plain(str(key))) for key in inner)
