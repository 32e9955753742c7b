"""A pair of users who want entanglement."""

from dataclasses import dataclass

from pyqroute.model.checks import as_number, positive
from pyqroute.model.elements import NodeId
from pyqroute.model.errors import InputError
from pyqroute.model.measures import known_measure


@dataclass(frozen=True)
class Demand:
    """Two nodes, each given by id or by unique name.

    Attributes:
        measure: Overrides the problem's measure for this demand.
        weight: The factor of this demand's term in the log utility.
        min_fidelity: A floor under the end-to-end fidelity, below 1.
        name: For display only.
    """

    source: NodeId
    target: NodeId
    measure: str | None = None
    weight: float = 1.0
    min_fidelity: float | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        if self.name is not None:
            object.__setattr__(self, "name", str(self.name))
        if self.measure is not None:
            try:
                object.__setattr__(self, "measure", known_measure(self.measure))
            except InputError as error:
                raise InputError(f"Demand {self.label}: {error}") from None
        object.__setattr__(self, "weight", positive(self.weight, f"The weight of demand {self.label}"))
        if self.min_fidelity is not None:
            floor = as_number(self.min_fidelity)
            if not 0 <= floor < 1:
                raise InputError(
                    f"The min_fidelity of demand {self.label} is {self.min_fidelity!r}; "
                    "give a number from 0 up to, but below, 1."
                )
            object.__setattr__(self, "min_fidelity", floor)

    @property
    def label(self) -> str:
        """How messages refer to this demand."""
        return repr(self.name) if self.name else f"{self.source!r} – {self.target!r}"
