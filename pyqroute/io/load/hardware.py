"""`load_hardware`: the parameters of links and nodes from a TOML file."""

import os
from collections.abc import Mapping
from typing import Any

from pyqroute.io.disk.files import as_path
from pyqroute.io.text.toml_text import read_toml
from pyqroute.io.text.wording import located, shown
from pyqroute.model.checks import nearest
from pyqroute.model.errors import InputError
from pyqroute.model.hardware import PARAMETERS, Hardware


def load_hardware(path: str | os.PathLike[str]) -> Hardware:
    """Reads lines such as `swap_success = 0.5`, with the fields of `Hardware` as keys.

    They may stand under a line `[hardware]`, as in a sweep's spec. What is not named keeps its default.

    Raises:
        InputError: If the file cannot be read, or has an unknown key or a value out of range.
    """
    name = as_path(path, "the path of a TOML file of hardware parameters")
    with located(name):
        table = read_toml(name)
        if isinstance(inner := table.get("hardware"), Mapping):
            del table["hardware"]
            if twice := sorted(table.keys() & inner.keys()):
                raise InputError(f"{shown(twice[0])} is given both above and under [hardware]; keep one.")
            table |= inner
        if not table:
            raise InputError("It sets no parameter; write lines such as swap_success = 0.5.")
        for key, value in table.items():
            _check_entry(key, value)
        return Hardware(**table)


def _check_entry(key: str, value: Any) -> None:
    if key == "loss_db":
        raise InputError(
            "loss_db belongs to a single link; give it as a column of the network, or set loss_db_per_km."
        )
    if key == "hardware":
        raise InputError("hardware must be one table; write a single line [hardware], or none.")
    if key not in PARAMETERS:
        guess = nearest(key, PARAMETERS, cutoff=0.6)
        remedy = f"did you mean {guess!r}?" if guess else f"the keys are {', '.join(PARAMETERS)}."
        raise InputError(f"Unknown key {shown(key)}; {remedy}")
    if isinstance(value, list):
        raise InputError(f"{key} is a list; give one value, or use `pyqroute sweep` to try several.")
    if isinstance(value, str):
        raise InputError(f"{key} is the text {shown(value)}; write its value without quotes or a unit.")
