"""Where compiled kernels are kept, so that they compile once for each user and never go stale."""

import atexit
import gc
import hashlib
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import llvmlite.binding
import numba
from platformdirs import user_cache_dir

from pyqroute.jit import assistant

SOURCES = ("jit/*.py", "search/kernels/*.py", "audit/recompute.py", "model/measures.py", "model/table.py")
"""The package's files that compiled code is made from."""

_SETTINGS: dict[str, object] = vars(numba.config)
_LOCK = threading.RLock()


def fingerprint(sources: Path) -> str:
    """Covers every kernel source, since numba itself misses a change to a function in another file."""
    cpu = llvmlite.binding.get_host_cpu_name()
    digest = hashlib.sha256(repr((str(sources), sys.version, numba.__version__, cpu)).encode())
    for path in sorted(path for pattern in SOURCES for path in sources.glob(pattern)):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:20]


@cache
def folder() -> Path:
    """The first usable one of $PYQROUTE_CACHE_DIR, the user's cache, and a temporary folder."""
    name = f"kernels-{fingerprint(Path(__file__).parent.parent)}"
    for root in filter(None, (os.environ.get("PYQROUTE_CACHE_DIR"), user_cache_dir("pyqroute"))):
        with suppress(OSError):
            path = Path(root, name).absolute()
            path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path).close()
            return path
    _notify("no cache folder is writable; set PYQROUTE_CACHE_DIR to one, or every run will compile again.")
    path = Path(tempfile.mkdtemp(prefix="pyqroute-"))
    atexit.register(shutil.rmtree, path, ignore_errors=True)
    return path


@contextmanager
def keyed_cache() -> Iterator[None]:
    """Kernels defined within it are cached in `folder`. The user's own kernels keep their place."""
    with _LOCK, ExitStack() as stack:
        if _is_in_charge():
            stack.callback(_SETTINGS.update, CACHE_DIR=_SETTINGS["CACHE_DIR"])
            _SETTINGS["CACHE_DIR"] = str(folder())
        yield


@contextmanager
def compiling() -> Iterator[None]:
    """`keyed_cache` for the search's many kernels. Of several processes, one compiles and the others wait."""
    if not _is_in_charge():
        yield
        return
    complete = folder() / "complete"
    with ExitStack() as stack:
        if not complete.exists():
            from filelock import FileLock

            _notify("compiling the search kernels. This happens once, and takes 10 to 20 seconds.")
            with suppress(OSError, NotImplementedError):  # a file system with no locks only compiles twice
                stack.enter_context(FileLock(folder() / "lock"))
        if not complete.exists():
            stack.enter_context(assistant.assistants(folder()))
        if gc.isenabled():  # the collector would spend a sixth of the time on the compiler's objects
            gc.disable()
            stack.callback(gc.enable)
            stack.callback(gc.collect, 1)  # once, now, and not in the middle of the first solve
        with keyed_cache():
            yield
        with suppress(OSError):
            complete.touch()


def _is_in_charge() -> bool:
    return not _SETTINGS["DISABLE_JIT"] and assistant.postponed is None


def _notify(message: str) -> None:
    print(f"pyqroute: {message}", file=sys.stderr, flush=True)
