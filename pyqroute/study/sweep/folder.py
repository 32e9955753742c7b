"""A sweep's folder: the list of its cases, and one file for each case that has run."""

import contextlib
import json
import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from pyqroute.io.disk.atomic import write_atomically
from pyqroute.model.errors import InputError
from pyqroute.model.solution import Status
from pyqroute.processes.locks import file_lock
from pyqroute.study.shortfalls import SHORTFALLS
from pyqroute.study.sweep.cases import Row
from pyqroute.study.sweep.keys import KEY_LENGTH
from pyqroute.study.sweep.task import Outcome
from pyqroute.version import __version__

FORMAT = "pyqroute-sweep"
FORMAT_VERSION = 3
"""Older versions lack the last columns of `Row`. A run rewrites their index, and keeps their files."""
_COLUMNS: dict[object, tuple[str, ...]] = {
    1: Row._fields[: Row._fields.index("link_fidelity")],
    2: Row._fields[: Row._fields.index("protocol")],
    FORMAT_VERSION: Row._fields,
}

INDEX, TABLE, VERSIONS, LOCK = "sweep.json", "results.csv", "versions.json", ".sweep.lock"
SPARE_TABLE = "results.pending.csv"
PLOTS = ("utility.png", "gap.png", "time.png", "hardware.png")
_FINISHED = {"method": "solutions", "bound": "bounds"}
_SHORT, _FAILED = "shortfalls", "errors"
_SUBFOLDERS = (*_FINISHED.values(), _SHORT, _FAILED)
_CASE_FILES = "[0-9a-f]" * KEY_LENGTH + ".json"


class Result(NamedTuple):
    """What the table says of a case's outcome.

    Attributes:
        status: A solution's status, "bound", "infeasible", "none-found", "error" or "pending".
        error: Why the case failed. Beside any other status than "error", it failed with an answer in hand.
        file: The case's file, from the sweep's folder.
        versions: Of pyqroute and its libraries, where the case ran.
        left_out: How many demands could not be served.
        share, reason: Of a case that missed a `min_utility`, as in its `InfeasibleError`.
        certified: Whether the case's file holds a certificate.
    """

    status: str
    log_utility: float = math.nan
    upper_bound: float = math.nan
    seconds: float = math.nan
    error: str | None = None
    file: str | None = None
    versions: Mapping[str, str] | None = None
    left_out: int | None = None
    objective_value: float = math.nan
    share: float = math.nan
    reason: str | None = None
    certified: bool = False

    @property
    def finished(self) -> bool:
        """Whether the case need never run again."""
        return self.status != "pending" and self.error is None


PENDING = Result("pending")


class Folder:
    """Reads and writes one sweep's files. Every write is atomic, so a reader needs no lock."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in os.fspath(path):
            raise InputError(f"The sweep's folder is {path!r}; give a path.")
        self._name = repr(os.fspath(path))
        self.path = Path(os.path.abspath(os.path.expanduser(path)))
        self._versions: dict[str, dict[str, str]] = {}

    def check(self) -> None:
        """Refuses a folder that this release cannot read, or where a sweep would overwrite other files."""
        if os.path.exists(self.path) and not os.path.isdir(self.path):
            raise InputError(f"{self._name} is a file; name a folder for the sweep.")
        taken = [name for name in (TABLE, VERSIONS, *PLOTS) if os.path.lexists(self.path / name)]
        if os.path.lexists(self.path / INDEX):
            self.rows()
        elif taken and not any(any((self.path / name).glob(_CASE_FILES)) for name in _SUBFOLDERS):
            raise InputError(
                f"{self._name} is no sweep's folder, and its {taken[0]} would be overwritten; "
                "choose another folder."
            )

    @contextlib.contextmanager
    def locked(self, notify: Callable[[str], None]) -> Iterator[None]:
        """Creates the folder and keeps other runs out. The system frees the lock of a run that is killed."""
        waiting = partial(notify, f"Another sweep is running in {self._name}; waiting for it to end.")
        with contextlib.ExitStack() as stack:
            try:
                self.path.mkdir(parents=True, exist_ok=True)
                lock = stack.enter_context(file_lock(self.path / LOCK, waiting))
            except OSError as error:
                raise self._refusal(error) from None
            self.check()
            if lock is None:
                notify(f"{self._name} cannot be locked; a second run there would solve the same cases.")
            else:
                for name in ("", *_SUBFOLDERS):
                    for draft in (self.path / name).glob(f".{'[0-9a-f]' * 16}.draft"):  # from a killed run
                        draft.unlink(missing_ok=True)
            yield

    def rows(self) -> list[Row]:
        """The cases of the spec that ran here last."""
        damaged = InputError(
            f"The {INDEX} in {self._name} is damaged, or not pyqroute's; move it away and run the sweep "
            "again, which keeps all finished cases."
        )
        try:
            index = json.loads((self.path / INDEX).read_bytes())
            version = index["format_version"] if index["format"] == FORMAT else None
        except (FileNotFoundError, NotADirectoryError):
            raise InputError(f"{self._name} holds no {INDEX}; name a folder that a sweep wrote.") from None
        except OSError as error:
            raise self._refusal(error) from None
        except (ValueError, LookupError, TypeError, RecursionError):
            raise damaged from None
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise InputError(
                f"The sweep in {self._name} has format version {version}, and pyqroute {__version__} reads "
                f"up to {FORMAT_VERSION}; upgrade pyqroute, or choose another folder."
            )
        try:
            places = [index["columns"].index(name) for name in _COLUMNS[version]]
            rows = [Row(*(cells[place] for place in places)) for cells in index["cases"]]
            if not all(r.kind in _FINISHED and r.key.isalnum() for r in rows):
                raise damaged
        except (ValueError, LookupError, TypeError, AttributeError):
            raise damaged from None
        return rows

    def write_rows(self, rows: Sequence[Row]) -> bool:
        """Lists the cases, one to a line, and tells whether the list has changed."""
        head = json.dumps({"format": FORMAT, "format_version": FORMAT_VERSION, "columns": Row._fields})
        lines = ",\n".join(map(json.dumps, rows))
        text = f'{head[:-1]}, "cases": [\n{lines}\n]}}\n'.encode()
        index = self.path / INDEX
        if index.exists() and index.read_bytes() == text:
            return False
        write_atomically(index, text)
        return True

    def result(self, kind: str, key: str) -> Result:
        """What is stored for a case. A damaged file counts as none, so its case runs again."""
        for file in (f"{subfolder}/{key}.json" for subfolder in (_FINISHED[kind], _SHORT, _FAILED)):
            with contextlib.suppress(FileNotFoundError, ValueError, LookupError, TypeError, RecursionError):
                record = json.loads((self.path / file).read_bytes())
                if record["sweep"]["key"] == key:
                    return self._summary(record, file)
        return PENDING

    def store(self, kind: str, key: str, outcome: Outcome) -> Result:
        """Writes a case's file, and returns what `result` will give from now on."""
        text = outcome.record or json.dumps({"error": outcome.error, "sweep": {"key": key}})
        record = json.loads(text)
        finished = _SHORT if record.get("status") in SHORTFALLS else _FINISHED[kind]
        file = f"{finished if outcome.record else _FAILED}/{key}.json"
        try:
            (self.path / file).parent.mkdir(exist_ok=True)
            write_atomically(self.path / file, text + "\n")
            if outcome.record:
                (self.path / _FAILED / f"{key}.json").unlink(missing_ok=True)
        except OSError as error:
            raise self._refusal(error) from None
        # An answer that an earlier failure left goes before a failure or a shortfall now.
        return self._summary(record, file) if file.startswith(_FINISHED[kind]) else self.result(kind, key)

    def _summary(self, record: Mapping[str, Any], file: str) -> Result:
        if file.startswith(_FAILED):
            return Result("error", error=str(record["error"]), file=file)
        if file.startswith(_SHORT):
            result = Result(record["status"], share=float(record["share"]), reason=record["reason"])
        elif file.startswith(_FINISHED["bound"]):
            status = Status.TIME_LIMIT.value if record["timed_out"] else "bound"
            result = Result(status, upper_bound=_bound(record["value"]))
        else:
            value = float(record["log_utility"])
            result = Result(
                *(Status(record["status"]).value, value, _bound(record["upper_bound"])),
                objective_value=float(record.get("objective_value", value)),
                certified=record.get("certificate") is not None,
            )
        versions = dict(record["sweep"]["versions"])
        return result._replace(
            seconds=float(record["seconds"]),
            error=dict(record.get("details", {})).get("failure"),
            file=file,
            versions=self._versions.setdefault(repr(versions), versions),  # one copy for thousands of cases
            left_out=len(dict(record.get("problem", record)).get("left_out", ())),
        )

    def _refusal(self, error: OSError) -> InputError:
        return InputError(
            f"Cannot use the folder {self._name}: {error.strerror or error}; mend that, or choose another."
        )


def _bound(saved: float | None) -> float:
    return math.inf if saved is None else float(saved)
