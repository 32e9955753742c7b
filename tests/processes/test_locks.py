"""The one locking rule, and the compile cache and a sweep's folder under it."""

import errno
import os
import subprocess
import sys

import pytest

from pyqroute.jit import cache
from pyqroute.processes.locks import file_lock
from pyqroute.study.sweep.folder import LOCK, Folder

fcntl = pytest.importorskip("fcntl")

HOLDER = """
import fcntl, sys
from pyqroute.processes.locks import file_lock
def fail(*_):
    raise OSError(int(sys.argv[2]), "no locks here")
if sys.argv[2:]:
    fcntl.flock = fail
with file_lock(sys.argv[1]):
    print("in", flush=True)
    sys.stdin.read()
"""


def holder(path, *failure):
    command = [sys.executable, "-c", HOLDER, path, *map(str, failure)]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert process.stdout.readline() == b"in\n"
    return process


def test_a_lock_keeps_others_waiting_until_its_holder_is_killed(tmp_path):
    with holder(tmp_path / "lock") as first, file_lock(tmp_path / "lock", on_wait=first.kill) as lock:
        assert lock is not None
        assert first.wait(60) == -9


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_with_flock_failing_a_killed_run_blocks_nobody(tmp_path, monkeypatch, code):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    with holder(tmp_path / LOCK, code) as first:
        first.kill()
    (tmp_path / "lock").write_text("4242\nanother-host\n")  # the marker that a killed `filelock` leaves
    (draft := tmp_path / ".0123456789abcdef.draft").touch()
    monkeypatch.setattr(fcntl, "flock", fail)
    monkeypatch.setattr(cache, "folder", lambda: tmp_path)
    notices = []
    with cache.locked(), Folder(tmp_path).locked(notices.append):
        assert ["cannot be locked" in notice for notice in notices] == [True]
    assert draft.exists(), "it may belong to a run that is still going"
