"""A measure as a flag or a sweep's spec gives it: by its name, or as a file."""

import os
from pathlib import Path

from pyqroute.model.errors import InputError
from pyqroute.model.measures import MEASURE_NAMES, Measure, known_measure


def named_or_read(
    source: object, measured_at_once: bool = False, name: str | None = None, folder: Path = Path()
) -> str | Measure:
    """A built-in name goes before a file of that name, whose path starts from `folder`."""
    if isinstance(source, os.PathLike) or (
        isinstance(source, str) and source.strip().lower() not in MEASURE_NAMES
    ):
        path = folder / os.path.expanduser(source)
        if not (path.suffix or os.path.isfile(path)):
            raise InputError(
                f"Unknown measure {os.fspath(source)!r}; choose one of {', '.join(MEASURE_NAMES)}, or give "
                "a file with a table of fidelity and worth."
            )
        from pyqroute.io.load.measures import load_measure

        return load_measure(path, name, measured_at_once)
    measure = known_measure(source)
    if measured_at_once or name is not None:
        option = "Whether it is measured at once" if measured_at_once else "Its name"
        raise InputError(f"The measure {str(measure)!r} is no file. {option} is settled; leave that out.")
    return measure
