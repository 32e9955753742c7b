"""The peak memory of this process."""

import resource
import sys
from pathlib import Path


def peak_mib() -> float:
    """On Linux `ru_maxrss` starts at the parent's peak, so the process's own is read from its status."""
    if sys.platform == "linux":
        return int(Path("/proc/self/status").read_bytes().partition(b"VmHWM:")[2].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
