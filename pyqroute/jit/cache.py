"""Where compiled kernels are kept, so that they compile once for each user and never go stale or bad."""

import atexit
import hashlib
import os
import platform
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import numba
import numpy as np
from platformdirs import user_cache_dir

from pyqroute.processes.locks import file_lock

_COMPILED = ("jit", "search", "simulation/kernels")
_SEAL = "checksum"
_NUMBA_SETTINGS = ("NUMBA_BOUNDSCHECK", "NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_OPT")
_config: dict[str, object] = vars(numba.config)


def jit_is_disabled() -> bool:
    """Whether NUMBA_DISABLE_JIT is set."""
    return bool(_config["DISABLE_JIT"])


def fingerprint(package: Path) -> str:
    """Covers all that compiled code depends on. numba itself misses a change to a function in another file.

    It also covers what numba does notice, so that a sealed folder is never written to again.
    """
    settings = [os.environ.get(name) for name in _NUMBA_SETTINGS]
    versions = sys.version, numba.__version__, np.__version__
    digest = hashlib.sha256(repr((str(package), versions, settings, _processor())).encode())
    for path in sorted(path for part in _COMPILED for path in (package / part).rglob("*.py")):
        digest.update(path.read_bytes() + repr(path.stat().st_mtime).encode())
    return digest.hexdigest()[:20]


@cache
def folder() -> Path:
    """The first writable one of $PYQROUTE_CACHE_DIR, the user's cache, and a temporary folder."""
    name = f"kernels-{fingerprint(Path(__file__).parent.parent)}"
    for root in filter(None, (os.environ.get("PYQROUTE_CACHE_DIR"), user_cache_dir("pyqroute"))):
        with suppress(OSError):
            path = Path(root, name).absolute()
            path.mkdir(parents=True, exist_ok=True)
            for part in (path, *(part for part in path.iterdir() if part.is_dir())):
                tempfile.TemporaryFile(dir=part).close()
            return path
    notify("no cache folder is writable; set PYQROUTE_CACHE_DIR to one, or every run will compile again.")
    path = Path(tempfile.mkdtemp(prefix="pyqroute-"))
    atexit.register(shutil.rmtree, path, ignore_errors=True)
    return path


@contextmanager
def keyed_cache() -> Iterator[None]:
    """Kernels defined within it are cached in `folder`. The user's own kernels keep their place."""
    before = _config["CACHE_DIR"]
    if not jit_is_disabled():
        _config["CACHE_DIR"] = str(folder())
    try:
        yield
    finally:
        _config["CACHE_DIR"] = before


def sound_stages() -> set[str] | None:
    """The stages of compilation that the folder holds. None unless its files are just as they were sealed."""
    try:
        checksum, *stages = (folder() / _SEAL).read_text().splitlines()
        return set(stages) if checksum == _checksum() else None
    except (OSError, ValueError):
        return None


def clear() -> None:
    """Removes the kernels, whatever state they are in."""
    for path in (folder() / _SEAL, *_kernel_files()):
        shutil.rmtree(path, ignore_errors=True)
        with suppress(OSError):
            path.unlink()


def seal(stages: set[str]) -> None:
    """Records that the folder holds these stages. A seal that is cut short names fewer, or fails."""
    with suppress(OSError):
        (folder() / _SEAL).write_text("\n".join([_checksum(), *sorted(stages)]))


@contextmanager
def locked() -> Iterator[None]:
    """Of several processes, one compiles and the others wait."""
    with ExitStack() as stack:
        with suppress(OSError):  # with no lock, two processes only compile the same
            stack.enter_context(file_lock(folder() / "lock"))
        yield


def notify(message: str) -> None:
    """Tells the user, on standard error."""
    print(f"pyqroute: {message}", file=sys.stderr, flush=True)


def _kernel_files() -> list[Path]:
    return sorted(folder().glob("*/*.nb[ic]"))


def _checksum() -> str:
    digest = hashlib.sha256()
    for path in _kernel_files():
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()


def _processor() -> list[str]:
    """Tells apart the machines of a cluster that share a home folder."""
    with suppress(OSError), open("/proc/cpuinfo") as lines:
        first = [line for _, line in zip(range(30), lines, strict=False)]
        return sorted({line for line in first if line.startswith(("model", "flags", "Features"))})
    return [platform.machine()]
