"""What a sweep's spec may say, and the check of each key."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product, starmap
from pathlib import Path
from typing import Any, TypeVar

from pyqroute.model.answer import Settings
from pyqroute.model.checks import as_number, one_of, positive, whole
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import PARAMETERS, Hardware
from pyqroute.model.measures import Measure
from pyqroute.model.problem import OBJECTIVES, PROTOCOLS
from pyqroute.model.settings import (
    BOUNDS,
    ENGINES,
    checked_settings,
)
from pyqroute.study.sweep.question import Question
from pyqroute.study.sweep.requests import (
    Request,
    check_certify,
    check_pairs,
    default_requests,
    known_method,
    listed_requests,
)
from pyqroute.study.sweep.sources import NetworkEntry, listed_networks, measures_of
from pyqroute.study.sweep.values import (
    KEYS,
    SETTING_KEYS,
    TERM_KEYS,
    blame,
    distinct,
    entries,
    file_name,
    matches,
    refuse_unknown_keys,
    switch,
)
from pyqroute.study.terms import Terms

T = TypeVar("T")

MAX_CASES = 1_000_000


@dataclass(frozen=True)
class Spec:
    """A spec whose every value is sound. The files that it names have not been read yet.

    Attributes:
        folder: What the spec's paths are relative to.
        max_spans_km: Infinity stands for no repeaters.
        kill_after_s: How long a case may take before it counts as hung.
        skip_unservable: Whether a case leaves out the demands that no route can serve.
        notes: What the user should know about the way the spec was understood.
    """

    folder: Path
    networks: Sequence[NetworkEntry]
    hardware: Sequence[Hardware]
    max_spans_km: Sequence[float]
    demand_counts: Sequence[int]
    demand_files: Sequence[str]
    questions: Sequence[Question]
    requests: Sequence[Request]
    seeds: Sequence[int]
    settings: Settings
    kill_after_s: float
    skip_unservable: bool
    notes: Sequence[str]

    @property
    def size(self) -> int:
        """The number of cases."""
        demand_sets = len(self.demand_counts) + len(self.demand_files) or 1
        pairs = sum(request.takes(question) for question in self.questions for request in self.requests)
        lists = (self.networks, self.hardware, self.max_spans_km, self.seeds)
        return demand_sets * pairs * math.prod(map(len, lists))


def checked_spec(table: Mapping[str, Any], folder: Path) -> Spec:
    """The spec that `table` describes."""
    refuse_unknown_keys(table, KEYS, "spec key")
    if "networks" not in table:
        raise InputError("The spec has no key 'networks'; add a line such as networks = [\"ARNES\"].")

    networks = listed_networks(table, folder)
    methods = _listed(table, "methods", (), lambda entry: [known_method(entry)])
    bounds = _listed(table, "bounds", (), lambda name: [one_of(name, BOUNDS, "bound")])
    engines = _listed(table, "engines", ["embedded"], lambda name: [one_of(name, ENGINES, "engine")])
    notes: list[str] = []
    if "methods" in table or "bounds" in table:
        requests = listed_requests(methods, bounds, engines, folder, notes)
    else:
        requests = default_requests(engines)
    if certify := switch(table, "certify"):
        check_certify(requests, notes)
    questions = _questions(table, folder)
    check_pairs(requests, questions, notes)
    settings = _settings(table)._replace(certify=certify)
    spec = Spec(
        folder=folder,
        networks=networks,
        hardware=_listed(table, "hardware", [Hardware()], _hardware),
        max_spans_km=_listed(table, "max_spans_km", [math.inf], lambda km: [_or_infinite(km, "A span")]),
        demand_counts=_listed(table, "demand_counts", (), lambda count: [whole(count, "A count", least=1)]),
        demand_files=_listed(table, "demand_files", (), lambda name: matches(file_name(name), folder)),
        questions=questions,
        requests=requests,
        seeds=_listed(table, "seeds", _counted_seeds(table), lambda seed: [_seed(seed)]),
        settings=settings,
        kill_after_s=_kill_after_s(table, settings.time_limit_s),
        skip_unservable=switch(table, "skip_unservable"),
        notes=notes,
    )
    for key in {"demand_counts", "demand_files"} & set(table):
        if not (spec.demand_counts or spec.demand_files):
            with blame(key):
                raise InputError("The list is empty; add an entry, or remove the key.")
    _check_size(spec.size)
    return spec


def _listed(
    table: Mapping[str, Any], key: str, default: Sequence[T], check: Callable[[Any], Iterable[T]]
) -> Sequence[T]:
    """The values of a key that lists some. `check` gives those that one entry stands for."""
    if key not in table:
        return default
    with blame(key):
        values = [value for entry in entries(table[key]) for value in check(entry)]
        if default and not values:
            raise InputError("The list is empty; give at least one entry, or remove the key.")
        return distinct(values)


def _check_size(size: int) -> None:
    if size > MAX_CASES:
        raise InputError(
            f"The spec's lists multiply to {size:,} cases, more than the limit of {MAX_CASES:,}; "
            "shorten a list, or split the study."
        )


def _questions(table: Mapping[str, Any], folder: Path) -> list[Question]:
    usual: list[str | Measure] = ["skf"]
    measures = _listed(table, "measures", usual, lambda entry: measures_of(entry, folder))
    with blame("measures"):
        distinct([str(measure) for measure in measures], "give each measure its own name")
    protocols = _listed(table, "protocols", PROTOCOLS[:1], lambda name: [one_of(name, PROTOCOLS, "protocol")])
    objectives = _listed(
        table, "objectives", OBJECTIVES[:1], lambda name: [one_of(name, OBJECTIVES, "objective")]
    )
    terms = [
        _listed(table, key, [None], partial(_term, name))
        for key, name in zip(TERM_KEYS, Terms._fields, strict=True)
    ]
    _check_size(math.prod(map(len, (measures, protocols, objectives, *terms))))
    return [
        Question(*each) for each in product(measures, protocols, objectives, starmap(Terms, product(*terms)))
    ]


def _or_infinite(value: object, item: str) -> float:
    return math.inf if value is None or as_number(value) == math.inf else positive(value, item)


def _hardware(entry: object) -> list[Hardware]:
    """Every combination of a table's values, each of which may be a list."""
    if isinstance(entry, Hardware):
        return [entry]
    if not isinstance(entry, Mapping):
        raise InputError(f"{entry!r} is no table; write hardware = [{{efficiency = 0.1}}].")
    refuse_unknown_keys(entry, PARAMETERS, "key")
    choices = {key: entries(values) for key, values in entry.items()}
    for key, values in choices.items():
        if not values:
            raise InputError(f"{key} is an empty list; give at least one value.")
    if math.prod(map(len, choices.values())) > MAX_CASES:
        raise InputError(f"The lists multiply to more than {MAX_CASES:,} settings; shorten one.")
    return [Hardware(**dict(zip(choices, values, strict=True))) for values in product(*choices.values())]


def _seed(value: object) -> int:
    if (seed := whole(value, "A seed")) >= 2**63:
        raise InputError(f"A seed is {seed}; give one below 2**63.")
    return seed


def _counted_seeds(table: Mapping[str, Any]) -> range:
    with blame("seed_count"):
        if "seed_count" in table and "seeds" in table:
            raise InputError("The spec also lists 'seeds'; keep one of the two keys.")
        count = whole(table.get("seed_count", 1), "The count", least=1)
        if count > MAX_CASES:
            raise InputError(f"{count:,} is more than the limit of {MAX_CASES:,} cases; ask for fewer.")
        return range(count)


def _term(name: str, value: object) -> list[float | None]:
    """None stands for no such term, as do the values that ask nothing."""
    given: dict[str, Any] = {name: value}
    return [Terms(**given).checked()._asdict()[name] or None]


def _settings(table: Mapping[str, Any]) -> Settings:
    given = {key: table[key] for key in SETTING_KEYS if key in table}
    for key, value in given.items():
        with blame(key):
            if isinstance(value, list):
                raise InputError("It takes one value, not a list; run one sweep for each value.")
            if isinstance(value, str) and key in ("time_limit_s", "gap", "samples"):
                raise InputError(f"It is the text {value!r}; write a number, without quotes or a unit.")
            checked_settings(**{key: value})
    return checked_settings(**given, threads=1)


def _kill_after_s(table: Mapping[str, Any], time_limit_s: float) -> float:
    if "kill_after_s" not in table:
        return 2 * time_limit_s + 60
    with blame("kill_after_s"):
        seconds = _or_infinite(table["kill_after_s"], "The time")
        if seconds <= time_limit_s < math.inf:
            raise InputError(
                f"{seconds:g} s would kill cases within their time_limit_s of {time_limit_s:g} s; allow more."
            )
    return seconds
