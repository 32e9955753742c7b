"""A stand-alone script that asks juliapkg for Julia and its project, and prints both as its last line.

The worker cannot ask by itself: juliapkg loads Python's OpenSSL, after which a Julia that needs a newer
one, as conda-forge's does, dies as it starts.
"""

import json
import shutil
import sys
from pathlib import Path


def locate() -> list[str]:
    """The paths of Julia and of its project.

    juliapkg's record of the set-up comes first. Asked itself, juliapkg would forget a Julia that was chosen
    by PYTHON_JULIAPKG_EXE once that is unset. It would also lock the project, which fails if that is
    read-only, and can wait for ever on a file system without locks.
    """
    import juliapkg
    from juliapkg.state import STATE  # its functions give no path without that lock

    try:
        recorded = shutil.which(json.loads(Path(STATE["meta"]).read_bytes())["executable"])
    except (OSError, ValueError, KeyError, TypeError):
        recorded = None
    chosen = STATE["override_executable"]
    if recorded and (not chosen or shutil.which(chosen) == recorded):
        return [recorded, STATE["project"]]
    try:
        return [juliapkg.executable(), juliapkg.project()]
    except OSError as error:
        raise RuntimeError(f"its project is not set up, and cannot be written to: {error}") from None


if __name__ == "__main__":
    try:
        print(f"\n{json.dumps(locate())}")
    except Exception as error:
        print(f"\n{json.dumps(str(error) or type(error).__name__)}")
        sys.exit(1)
