"""Reading a sweep's spec from a TOML file, however an editor saved it."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pyqroute.io.disk.files import as_path
from pyqroute.io.text.toml_text import read_toml
from pyqroute.io.text.wording import located
from pyqroute.study.sweep.spec import Spec, checked_spec


def read_spec(source: str | os.PathLike[str] | Mapping[str, Any]) -> Spec:
    """The checked spec in a file, or in a dictionary, whose paths start from the working folder."""
    if isinstance(source, Mapping):
        return checked_spec(source, Path.cwd())
    path = as_path(source, "the path of a TOML file, or a dictionary of its keys")
    with located(path):
        return checked_spec(read_toml(path), Path(path).expanduser().absolute().parent)
