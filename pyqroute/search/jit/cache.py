"""Where compiled kernels are kept, so that they compile once for each user and never go stale."""

import atexit
import gc
import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import llvmlite.binding
import numba
from platformdirs import user_cache_dir

from pyqroute.search.jit import assistant


def fingerprint(sources: Path) -> str:
    """Covers every kernel source, since numba itself misses a change to a function in another file."""
    cpu = llvmlite.binding.get_host_cpu_name()
    digest = hashlib.sha256(repr((str(sources), sys.version, numba.__version__, cpu)).encode())
    for path in sorted([*sources.glob("jit/*.py"), *sources.glob("kernels/*.py")]):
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
def compiling() -> Iterator[None]:
    """Surrounds the import of the kernels. Of several processes, one compiles and the others wait."""
    settings: dict[str, object] = vars(numba.config)
    if settings["DISABLE_JIT"] or assistant.postponed is not None:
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
        # numba reads this setting as each kernel is defined. The user's own kernels keep theirs.
        stack.callback(settings.update, CACHE_DIR=settings["CACHE_DIR"])
        settings["CACHE_DIR"] = str(folder())
        yield
        with suppress(OSError):
            complete.touch()


def _notify(message: str) -> None:
    print(f"pyqroute: {message}", file=sys.stderr, flush=True)
