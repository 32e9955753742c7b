"""What a sweep's spec may say, and the check of each key."""

import glob
import math
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from pyqroute.io.rules.options import checked_options
from pyqroute.model.answer import Settings
from pyqroute.model.checks import as_number, nearest, one_of, positive, whole
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import PARAMETERS, Hardware
from pyqroute.model.measures import known_measure
from pyqroute.model.settings import (
    BOUNDS,
    DEFAULT_METHODS,
    ENGINES,
    METHODS,
    checked_bound,
    checked_method,
    checked_settings,
)

T = TypeVar("T")

MAX_CASES = 1_000_000

READER_KEYS = ("length_unit", "parallel", "detour", "drop_unlocated", "join_within_m", "merge_joints")
SETTING_KEYS = ("time_limit_s", "gap", "samples", "estimator", "julia_solver")
KEYS = (
    *("networks", "demand_counts", "demand_files", "measures", "methods", "bounds", "engines"),
    *("seeds", "seed_count", "hardware", "max_spans_km", "kill_after_s", "skip_unservable"),
    *SETTING_KEYS,
    *READER_KEYS,
)


class NetworkEntry(NamedTuple):
    """A network's name in the table, and the arguments of `load_network` that read it."""

    label: str
    source: Any
    options: Mapping[str, Any]


class Request(NamedTuple):
    """What to compute for a problem. `kind` is "method" or "bound"."""

    kind: str
    method: str
    engine: str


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
    measures: Sequence[str]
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
        lists = (self.networks, self.hardware, self.max_spans_km, self.measures, self.requests, self.seeds)
        return demand_sets * math.prod(map(len, lists))


@contextmanager
def blame(key: str, item: str = "") -> Iterator[None]:
    """Puts the spec's key, and the item in it, in front of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"Spec key {key!r}{item and f', {item}'}: {error}") from None


def checked_spec(table: Mapping[str, Any], folder: Path) -> Spec:
    """The spec that `table` describes."""
    _refuse_unknown_keys(table, KEYS, "spec key")
    if "networks" not in table:
        raise InputError("The spec has no key 'networks'; add a line such as networks = [\"ARNES\"].")

    def listed(key: str, default: Sequence[T], check: Callable[[Any], Iterable[T]]) -> Sequence[T]:
        if key not in table:
            return default
        with blame(key):
            values = [value for entry in _entries(table[key]) for value in check(entry)]
            if default and not values:
                raise InputError("The list is empty; give at least one entry, or remove the key.")
            return _distinct(values)

    options = _reader_options(table)
    with blame("networks"):
        networks = [
            each for entry in _entries(table["networks"]) for each in _networks(entry, options, folder)
        ]
        if not networks:
            raise InputError("The list is empty; name at least one network.")
        _distinct([entry.label for entry in networks], "remove one, or give each its own name")
    requests, notes = _requests(
        listed("methods", (), lambda name: [one_of(name, METHODS, "method")]),
        listed("bounds", (), lambda name: [one_of(name, BOUNDS, "bound")]),
        listed("engines", ["embedded"], lambda name: [one_of(name, ENGINES, "engine")]),
        use_defaults="methods" not in table and "bounds" not in table,
    )
    settings = _settings(table)
    spec = Spec(
        folder=folder,
        networks=networks,
        hardware=listed("hardware", [Hardware()], _hardware),
        max_spans_km=listed("max_spans_km", [math.inf], lambda km: [_or_infinite(km, "A span")]),
        demand_counts=listed("demand_counts", (), lambda count: [whole(count, "A count", least=1)]),
        demand_files=listed("demand_files", (), lambda name: _matches(_file_name(name), folder)),
        measures=listed("measures", ["skf"], lambda name: [known_measure(name)]),
        requests=requests,
        seeds=listed("seeds", _counted_seeds(table), lambda seed: [_seed(seed)]),
        settings=settings,
        kill_after_s=_kill_after_s(table, settings.time_limit_s),
        skip_unservable=_switch(table, "skip_unservable"),
        notes=notes,
    )
    for key in {"demand_counts", "demand_files"} & set(table):
        if not (spec.demand_counts or spec.demand_files):
            with blame(key):
                raise InputError("The list is empty; add an entry, or remove the key.")
    if spec.size > MAX_CASES:
        raise InputError(
            f"The spec's lists multiply to {spec.size:,} cases, more than the limit of {MAX_CASES:,}; "
            "shorten a list, or split the study."
        )
    return spec


def _refuse_unknown_keys(table: Mapping[str, Any], known: Collection[str], kind: str) -> None:
    for key in table:
        if key in known:
            continue
        if key in KEYS:
            remedy = "move it above the first line in [brackets], since what follows belongs to that table."
        elif key == "nodes":
            remedy = 'give it with its network, as {source = "links.csv", nodes = "nodes.csv"}.'
        elif key in PARAMETERS:
            remedy = "put it under a line [hardware] at the end of the spec."
        elif guess := nearest(str(key), known, cutoff=0.6):
            remedy = f"did you mean {guess!r}?"
        else:
            remedy = f"the keys are {', '.join(known)}."
        raise InputError(f"Unknown {kind} {key!r}; {remedy}")


def _entries(value: object) -> Sequence[Any]:
    """A list's entries. A single value stands for a list of one."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    return value if isinstance(value, list | tuple | range) else [value]


def _distinct(values: Sequence[T], remedy: str = "remove one") -> Sequence[T]:
    seen = set()
    for value in values:
        if value in seen:
            raise InputError(f"{value!r} is listed twice; {remedy}.")
        seen.add(value)
    return values


def _or_infinite(value: object, item: str) -> float:
    return math.inf if value is None or as_number(value) == math.inf else positive(value, item)


def _switch(table: Mapping[str, Any], key: str) -> bool:
    with blame(key):
        if not isinstance(value := table.get(key, False), bool):
            raise InputError(f"It is {value!r}; write true or false, without quotes.")
    return value


def _file_name(value: object) -> str:
    if not isinstance(value, str | os.PathLike) or not str(value).strip():
        raise InputError(f"{value!r} is no name or path; write one in quotes.")
    if min(str(value)) < " ":  # in "data\net.gml", TOML reads a line break
        raise InputError(f"{value!r} holds a control character; write paths with / in place of \\.")
    return str(value)


def _matches(name: str, folder: Path) -> list[str]:
    """The files that a pattern with * or ? stands for. Any other name stands for itself."""
    if not {"*", "?"} & set(name) or os.path.exists(folder / name):
        return [name]
    found = glob.glob(os.path.expanduser(name), root_dir=folder, recursive=True)
    files = sorted(Path(match).as_posix() for match in found if (folder / match).is_file())
    if not files:
        raise InputError(f"No file matches {name!r} in {str(folder)!r}; correct the pattern.")
    return files


def _reader_options(table: Mapping[str, Any]) -> dict[str, Any]:
    options = {key: table[key] for key in READER_KEYS if key in table}
    _switch(table, "drop_unlocated")
    _switch(table, "merge_joints")
    for key, value in options.items():
        with blame(key):
            checked_options(**{key: value})
    return options


def _networks(entry: Any, options: Mapping[str, Any], folder: Path) -> list[NetworkEntry]:
    name = None
    if isinstance(entry, Mapping):
        _refuse_unknown_keys(entry, ("source", "name", "nodes", *READER_KEYS), "key")
        if "source" not in entry:
            raise InputError('A table has no source; write {source = "mine.gml", name = "Mine"}.')
        options = {**options, **_reader_options(entry)}
        if isinstance(nodes := entry.get("nodes"), str | os.PathLike):
            nodes = folder / os.path.expanduser(_file_name(nodes))
        options = {**options, "nodes": nodes}
        name = _file_name(entry["name"]) if "name" in entry else None
        entry = entry["source"]
    if hasattr(entry, "nodes") or hasattr(entry, "itertuples"):  # a Network, a graph or a data frame
        own = "" if hasattr(entry, "itertuples") else str(entry.name)
        return [NetworkEntry(name or own or "network", entry, options)]
    return [NetworkEntry(name or match, match, options) for match in _matches(_file_name(entry), folder)]


def _hardware(entry: object) -> list[Hardware]:
    """Every combination of a table's values, each of which may be a list."""
    if isinstance(entry, Hardware):
        return [entry]
    if not isinstance(entry, Mapping):
        raise InputError(f"{entry!r} is no table; write hardware = [{{efficiency = 0.1}}].")
    _refuse_unknown_keys(entry, PARAMETERS, "key")
    choices = {key: _entries(values) for key, values in entry.items()}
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


def _requests(
    methods: Sequence[str], bounds: Sequence[str], engines: Sequence[str], *, use_defaults: bool
) -> tuple[list[Request], list[str]]:
    """Each method and bound on each engine that has it, and a note for every pair left out."""
    if use_defaults:
        return [Request("method", DEFAULT_METHODS[engine], engine) for engine in engines], []
    if not (methods or bounds):
        raise InputError("The spec keys 'methods' and 'bounds' list nothing; name a method or a bound.")
    requests, notes = [], []
    for kind, names, offers, check in (
        ("method", methods, METHODS, checked_method),
        ("bound", bounds, BOUNDS, checked_bound),
    ):
        for name in names:
            able = [engine for engine in engines if engine in offers[name]]
            with blame(f"{kind}s"):
                check(name, (able or engines)[0])
            requests += [Request(kind, name, engine) for engine in able]
            if len(able) < len(engines):
                notes.append(f"The {kind} {name!r} runs on the {able[0]} engine only.")
    for engine in set(engines) - {request.engine for request in requests}:
        with blame("engines"):
            raise InputError(f"The {engine} engine has none of the methods or bounds; add one, or drop it.")
    return requests, notes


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
