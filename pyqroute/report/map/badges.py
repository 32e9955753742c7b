"""What the map says beside a link: its upgrade value, the repeaters placed on it, and what its cut costs."""

import math
from collections import defaultdict
from typing import NamedTuple

from pyqroute.model.plan import LinkFailure
from pyqroute.report import numerals, style
from pyqroute.report.digest import Digest
from pyqroute.report.plan_tables import worst_first

_MOST_UPGRADES = 3
_MOST_PLACED = 12
_MOST_FAILURES = 5


class Badge(NamedTuple):
    """A short text that belongs to the fibre at this position."""

    fibre: int
    text: str
    colour: str


def link_badges(digest: Digest) -> tuple[list[Badge], list[tuple[str, str]]]:
    """The badges, and the (text, colour) entries of the key that explain them."""
    values = {
        index: digest.fibres[index].upgrade_value for index in digest.by_upgrade_value()[:_MOST_UPGRADES]
    }
    least = max(1e-3 * max(values.values()), 1e-9)
    badges = [
        Badge(index, f"▲ {numerals.significant(value)}", style.UPGRADE)
        for index, value in values.items()
        if value >= least
    ]
    key = [("▲ highest upgrade values", style.UPGRADE)] if badges else []
    plan = digest.solution.plan
    if plan is None:
        return badges, key

    steps, served = defaultdict(list), {plan.base_served, *(step.served for step in plan.repeaters)}
    for step in plan.repeaters:
        steps[digest.fibre_between(step.source, step.target)].append(step)
    for fibre, placed in list(steps.items())[:_MOST_PLACED]:
        if fibre is not None:
            gain = _figure(sum(step.gain for step in placed), all(step.proved for step in placed))
            gain = gain if len(served) == 1 and math.isfinite(plan.base_log_utility) else ""
            count = "◆" * len(placed) if len(placed) <= 3 else f"{len(placed)} ◆"
            badges.append(Badge(fibre, f"{count} {gain}".strip(), style.PLACED))
    gains_shown = any(badge.colour == style.PLACED and not badge.text.endswith("◆") for badge in badges)
    if plan.repeaters:
        key.append(("◆ repeaters placed" + ", with the gain in nats" * gains_shown, style.PLACED))

    worst = [cut for cut in worst_first(plan.failures)[:_MOST_FAILURES] if _hurts(cut)]
    for cut in worst:
        if (fibre := digest.fibre_between(cut.source, cut.target)) is not None:
            cost = f"{len(cut.cut_off)} cut off" if cut.cut_off else _figure(-cut.loss, cut.proved)
            cost = "min_utility missed" if cut.share is not None and not cut.cut_off else cost
            badges.append(Badge(fibre, f"✕ {cost}", style.FAILURE))
    if worst:
        key.append(("✕ worst cuts: demands cut off, or nats lost", style.FAILURE))
    if gains_shown or worst:
        key.append(("gains and losses are proved, or heuristic if marked ≈", style.MUTED))
    # The first badge of a link gets its middle, which is where a single repeater stands.
    return sorted(badges, key=lambda badge: badge.colour != style.PLACED), key


def _hurts(cut: LinkFailure) -> bool:
    return bool(cut.cut_off) or cut.share is not None or cut.loss > 1e-9


def _figure(nats: float, proved: bool) -> str:
    return f"{'' if proved else '≈ '}{nats:+z.2f}".replace("-", "−")
