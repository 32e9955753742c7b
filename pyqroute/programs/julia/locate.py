"""A stand-alone script that asks juliapkg for Julia and its project, and prints both as its last line.

The worker cannot ask by itself: juliapkg loads Python's OpenSSL, after which a Julia that needs a newer
one, as conda-forge's does, dies as it starts.
"""

import json
import sys
from pathlib import Path


def locate() -> list[str]:
    """The paths of Julia and of its project."""
    import juliapkg

    try:
        return [juliapkg.executable(), juliapkg.project()]
    except OSError as error:
        # juliapkg locks its project even to read it. In a read-only one, its record of the set-up serves.
        project = Path(error.filename or "").parent
        try:
            return [json.loads((project / "pyjuliapkg/meta.json").read_bytes())["executable"], str(project)]
        except (OSError, ValueError, KeyError):
            raise RuntimeError(f"its project is not set up, and cannot be written to: {error}") from None


if __name__ == "__main__":
    try:
        print(f"\n{json.dumps(locate())}")
    except Exception as error:
        print(f"\n{json.dumps(str(error) or type(error).__name__)}")
        sys.exit(1)
