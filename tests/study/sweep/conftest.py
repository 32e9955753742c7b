import contextlib
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from pyqroute.io.disk.atomic import write_atomically


class Lab:
    """A scratch folder whose sweeps run with `meddler.py` inside each worker."""

    def __init__(self, path):
        self.path, self.out, self.site = path, path / "out", path / "site"
        self.site.mkdir()
        shutil.copy(Path(__file__).with_name("meddler.py"), self.site / "sitecustomize.py")
        self.spoil({})
        self.processes = []

    def spoil(self, faults):
        write_atomically(self.site / "faults.json", json.dumps(faults))

    def solves(self):
        """The solves that have begun, in order."""
        log = self.site / "solves.log"
        return [json.loads(line) for line in log.read_text().split("\n")[:-1]] if log.exists() else []

    def seeds(self):
        return [solve["seed"] for solve in self.solves()]

    def spec(self, keys):
        """Writes a spec of strings, numbers and lists, which JSON and TOML spell alike."""
        path = self.path / "spec.toml"
        path.write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items()))
        return path

    def start(self, *arguments, cwd=None):
        """A Python process in a session of its own. Its standard error goes to the file `process.log`."""
        log = self.path / f"process-{len(self.processes)}.log"
        with log.open("w") as errors:
            process = subprocess.Popen(
                [sys.executable, *map(str, arguments)],
                cwd=cwd or self.path,
                env=os.environ | {"PYTHONPATH": str(self.site)},
                stdout=subprocess.DEVNULL,
                stderr=errors,
                start_new_session=True,
            )
        process.log = log
        self.processes.append(process)
        return process

    def start_sweep(self, spec, *options):
        return self.start("-m", "pyqroute", "sweep", spec, "--out", self.out, "--no-plots", *options)

    @staticmethod
    def wait_until(condition, seconds=300):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, "the condition never came true"
            time.sleep(0.03)

    @staticmethod
    def alive(pid):
        with contextlib.suppress(psutil.NoSuchProcess):
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        return False


@pytest.fixture
def lab(tmp_path, monkeypatch):
    lab = Lab(tmp_path)
    monkeypatch.syspath_prepend(lab.site)
    yield lab
    for process in reversed(lab.processes):
        process.kill()
        process.wait()
