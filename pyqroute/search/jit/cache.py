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


def is_filled() -> bool:
    """Whether an earlier run has compiled these very kernels."""
    return (folder() / "complete").exists()


@contextmanager
def compiling() -> Iterator[None]:
    """Surrounds the import of the kernels. Of several processes, one compiles and the others wait."""
    settings: dict[str, object] = vars(numba.config)
    if settings["DISABLE_JIT"]:
        yield
        return
    with ExitStack() as stack:
        if not is_filled():
            from filelock import FileLock

            _notify("compiling the search kernels. This happens once, and takes about 15 seconds.")
            with suppress(OSError, NotImplementedError):  # a file system with no locks only compiles twice
                stack.enter_context(FileLock(folder() / "lock"))
        if gc.isenabled():  # the collector would spend a sixth of the time on the compiler's objects
            gc.disable()
            stack.callback(gc.enable)
        # numba reads this setting as each kernel is defined. The user's own kernels keep theirs.
        stack.callback(settings.update, CACHE_DIR=settings["CACHE_DIR"])
        settings["CACHE_DIR"] = str(folder())
        yield
        (folder() / "complete").touch()


def _notify(message: str) -> None:
    print(f"pyqroute: {message}", file=sys.stderr, flush=True)
