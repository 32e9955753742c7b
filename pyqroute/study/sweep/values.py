"""The keys of a sweep's spec, and the checks that all their values share."""

import glob
import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from pyqroute.model.checks import nearest
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import PARAMETERS

T = TypeVar("T")

READER_KEYS = ("length_unit", "parallel", "detour", "drop_unlocated", "join_within_m", "merge_joints")
SETTING_KEYS = ("time_limit_s", "gap", "samples", "estimator", "julia_solver")
TERM_KEYS = ("min_fidelities", "min_utilities", "max_rates")
KEYS = (
    *("networks", "demand_counts", "demand_files", "measures", "methods", "bounds", "engines"),
    *("seeds", "seed_count", "hardware", "max_spans_km", "kill_after_s", "skip_unservable"),
    *("protocols", "objectives", *TERM_KEYS, "certify"),
    *SETTING_KEYS,
    *READER_KEYS,
)


@contextmanager
def blame(key: str, item: str = "") -> Iterator[None]:
    """Puts the spec's key, and the item in it, in front of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"Spec key {key!r}{item and f', {item}'}: {error}") from None


def refuse_unknown_keys(table: Mapping[str, Any], known: Collection[str], kind: str) -> None:
    """Refuses a key that is not `known`, with a guess at what was meant."""
    for key in table:
        if key in known:
            continue
        if kind == "spec key" and key in ("route", "avoid"):
            remedy = "it belongs to a demand, so give it as a column of one of the demand_files."
        elif key in KEYS:
            remedy = "move it above the first line in [brackets], since what follows belongs to that table."
        elif key in ("stations", "bypass_loss_db"):
            remedy = 'give it with its network, as {source = "ARNES", stations = ["Ljubljana"]}.'
        elif key == "nodes":
            remedy = 'give it with its network, as {source = "links.csv", nodes = "nodes.csv"}.'
        elif key in PARAMETERS:
            remedy = "put it under a line [hardware] at the end of the spec."
        elif guess := nearest(str(key), known, cutoff=0.6):
            remedy = f"did you mean {guess!r}?"
        else:
            remedy = f"the keys are {', '.join(known)}."
        raise InputError(f"Unknown {kind} {key!r}; {remedy}")


def entries(value: object) -> Sequence[Any]:
    """A list's entries. A single value stands for a list of one."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    return value if isinstance(value, list | tuple | range) else [value]


def distinct(values: Sequence[T], remedy: str = "remove one") -> Sequence[T]:
    """The values, none of which may come twice."""
    seen = set()
    for value in values:
        if value in seen:
            raise InputError(f"{value!r} is listed twice; {remedy}.")
        seen.add(value)
    return values


def switch(table: Mapping[str, Any], key: str) -> bool:
    """A key that is true or false, and false if it is absent."""
    with blame(key):
        if not isinstance(value := table.get(key, False), bool):
            raise InputError(f"It is {value!r}; write true or false, without quotes.")
    return value


def file_name(value: object) -> str:
    """A name or a path, as text."""
    if not isinstance(value, str | os.PathLike) or not str(value).strip():
        raise InputError(f"{value!r} is no name or path; write one in quotes.")
    if min(str(value)) < " ":  # in "data\net.gml", TOML reads a line break
        raise InputError(f"{value!r} holds a control character; write paths with / in place of \\.")
    return str(value)


def matches(name: str, folder: Path) -> list[str]:
    """The files that a pattern with * or ? stands for. Any other name stands for itself."""
    if not {"*", "?"} & set(name) or os.path.exists(folder / name):
        return [name]
    found = glob.glob(os.path.expanduser(name), root_dir=folder, recursive=True)
    files = sorted(Path(match).as_posix() for match in found if (folder / match).is_file())
    if not files:
        raise InputError(f"No file matches {name!r} in {str(folder)!r}; correct the pattern.")
    return files
