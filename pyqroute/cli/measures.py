"""The options that give a measure."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option

from pyqroute.model.measures import MEASURE_NAMES, Measure
from pyqroute.study.measures import named_or_read


@dataclass(frozen=True)
class MeasureOptions:
    """What a pair is worth."""

    measure: Annotated[
        str | None,
        Option(
            "--measure",
            metavar="NAME|FILE",
            help=f"{', '.join(MEASURE_NAMES)}, or a table of fidelity and worth. A demand's own measure "
            "wins.  [default: skf]",
        ),
    ] = None
    measured_at_once: Annotated[
        bool,
        Option(
            "--measured-at-once", help="For a table: the users measure their qubits at once, as for a key."
        ),
    ] = False

    def load(self) -> str | Measure:
        """The measure."""
        return named_or_read("skf" if self.measure is None else self.measure, self.measured_at_once)
