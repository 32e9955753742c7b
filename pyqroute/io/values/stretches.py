"""A link that a file gives as several stretches of fibre, one after the other."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from pyqroute.io.values.numbers import Notation, is_blank, number
from pyqroute.io.values.parameters import OF_LINKS, stated_parameters
from pyqroute.model.checks import not_negative
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import Hardware


class Stretch(NamedTuple):
    """A fibre or a joint, with the hardware that it states and the loss in its connectors."""

    km: float
    own: Mapping[str, Any]
    connectors_db: float = 0.0


class Chain(NamedTuple):
    """A link, with the position of each of its stretches, and which of that one's two ends comes first."""

    source: NodeId
    target: NodeId
    steps: list[tuple[int, int]]


def stretch(km: float, attributes: Mapping[str, Any], connectors: Mapping[str, object]) -> Stretch:
    """The stretch with these attributes. `connectors` are losses in dB, by their names in the file."""
    losses = (stated_figure(value, name) for name, value in connectors.items() if not is_blank(value))
    return Stretch(km, stated_parameters(attributes, OF_LINKS, Notation()), sum(losses))


def stated_figure(value: object, key: str) -> float:
    """A length or a loss, in the file's unit. It is checked before a sum can hide its sign."""
    if is_blank(value):
        raise InputError(f"It has no {key}, and no default is assumed; state its length.")
    return not_negative(number(value, f"Its {key}", Notation()), f"Its {key}")


def in_series(stretches: Sequence[Stretch], usual: float = Hardware.loss_db_per_km) -> dict[str, Any]:
    """The hardware of the whole link. Losses add up, and every other parameter must agree.

    Args:
        usual: The attenuation of a stretch that states none, in a link whose other stretches do.
    """

    def attenuation(part: Stretch) -> float:
        return float(part.own.get("loss_db_per_km", usual))

    whole: dict[str, Any] = {}
    for name, value in (item for part in stretches for item in part.own.items()):
        if whole.setdefault(name, value) != value and name not in ("loss_db", "loss_db_per_km"):
            raise InputError(f"The parts of one link state different values of {name}; state one.")
    fibres = [part for part in stretches if part.km]
    if "loss_db_per_km" in whole and len(set(map(attenuation, fibres))) > 1:
        whole["loss_db_per_km"] = sum(attenuation(f) * f.km for f in fibres) / sum(f.km for f in fibres)
    if "loss_db" in whole or any(part.connectors_db for part in stretches):
        whole["loss_db"] = sum(
            part.own.get("loss_db", attenuation(part) * part.km + part.connectors_db) for part in stretches
        )
    return whole


def chains(ends: Sequence[tuple[NodeId, NodeId]], passed: Collection[NodeId]) -> list[Chain]:
    """The stretches with these `ends`, strung together through the nodes `passed`, each of which has two.

    A ring of such nodes alone has no end to start from, so each of its stretches stays by itself.
    """
    at: dict[NodeId, list[int]] = defaultdict(list)
    for position, pair in enumerate(ends):
        for end in pair:
            at[end].append(position)
    found = []
    left = set(range(len(ends)))
    for first, pair in enumerate(ends):
        start = next((end for end in pair if end not in passed), None)
        if start is None or first not in left:
            continue
        here, position, steps = start, first, []
        while position in left:
            left.remove(position)
            side = ends[position].index(here)
            steps.append((position, side))
            here = ends[position][1 - side]
            if here in passed:
                position = next((other for other in at[here] if other in left), position)
        found.append(Chain(start, here, steps))
    return found + [Chain(*ends[position], [(position, 0)]) for position in sorted(left)]
