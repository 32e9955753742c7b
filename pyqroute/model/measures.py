"""What a pair is worth at each fidelity: the built-in measures, and a user's own.

The model works with z = ln u for a Werner parameter u, and with F(z) = ln f for a worth f. The modules
that make tables are imported late, since stating a problem must not wait for numpy.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from pyqroute.model.checks import one_of
from pyqroute.model.errors import InputError
from pyqroute.model.worth import formulas
from pyqroute.model.worth.werner import fidelity as fidelity
from pyqroute.model.worth.werner import log_werner as log_werner

if TYPE_CHECKING:
    from pyqroute.model.worth.sampling import Samples
    from pyqroute.model.worth.table import MeasureTable


class Measure:
    """A measure of one's own, which may stand wherever a measure's name does.

    The function is sampled once into a smooth table, and the table is the measure: it is what is solved,
    proved and saved. The worth must rise with the fidelity, and ln f must be concave in ln(-z). A measure
    that does so only above some fidelity serves the demands whose `min_fidelity` is at least that.

    Args:
        function: Takes a fidelity as a plain float, and gives a pair's worth. It is never called at 1.
        measured_at_once: Whether the users measure their qubits as soon as they have them, as for a key.

    Attributes:
        zero: The z at and below which the worth is 0, or minus infinity.
        ending: With no zero, a clause that says why the measure needs a `min_fidelity`.

    Raises:
        InputError: If the measure could serve no demand.
    """

    name: str
    measured_at_once: bool
    zero: float
    ending: str | None

    def __init__(self, name: str, function: Callable[[float], float], measured_at_once: bool = False) -> None:
        from pyqroute.model.worth.sampling import sample
        from pyqroute.model.worth.shaping import sound_part

        if not callable(function):
            raise InputError(
                f"The function of the measure {name!r} is {function!r}; give a function of the fidelity, "
                "or use Measure.from_table."
            )
        self._fit(name, lambda: sound_part(sample(function)), measured_at_once)

    @classmethod
    def from_table(
        cls, name: str, fidelities: Iterable[float], worths: Iterable[float], measured_at_once: bool = False
    ) -> Self:
        """The measure that runs smoothly through these rows. Above the highest fidelity it is constant."""
        from pyqroute.model.worth.points import sample_rows

        measure = cls.__new__(cls)
        measure._fit(name, lambda: sample_rows(fidelities, worths), measured_at_once)
        return measure

    @classmethod
    def restored(cls, name: str, table: MeasureTable, ending: str | None, measured_at_once: bool) -> Self:
        """The measure that had this `table` and `ending`, as in a saved file. Its shape is tested again."""
        from pyqroute.model.worth.table import derivatives, is_sound

        if not is_sound(table) or (
            ending is None and derivatives(table, table.knots[-1])[0] > 1e-9 * table.coefficients[0, 0]
        ):
            raise InputError(
                f"The table of the measure {name!r} does not have the shape that the proofs need; "
                "restore the file or solve again."
            )
        measure = cls.__new__(cls)
        measure._fill(name, table, ending, measured_at_once)
        return measure

    def _fit(self, name: str, take_samples: Callable[[], Samples], measured_at_once: bool) -> None:
        from pyqroute.model.worth.shaping import shaped
        from pyqroute.model.worth.table import is_sound

        if not isinstance(name, str) or not name.strip():
            raise InputError(f"The name of a measure is {name!r}; give a text.")
        if measured_at_once not in (True, False):
            raise InputError(f"The measured_at_once of {name!r} is {measured_at_once!r}; give True or False.")
        try:
            samples = take_samples()
        except InputError as error:
            raise InputError(f"The measure {name!r} {error}.") from None
        if len(samples.t) < 2 or samples.t[-1] < _LEAST_REACH:
            cause = samples.ending or "it is worth nothing below a fidelity of 0.9999"
            raise InputError(f"The measure {name!r} cannot be used: {cause}. {_REMEDY}.")
        table = shaped(samples)
        if not is_sound(table):
            raise InputError(f"The measure {name!r} is too rough to be made into a smooth table. {_REMEDY}.")
        self._fill(name, table, samples.ending, bool(measured_at_once))

    def _fill(self, name: str, table: MeasureTable, ending: str | None, measured_at_once: bool) -> None:
        zero = -math.inf if ending else -math.exp(table.knots[-1])
        vars(self).update(name=name, table=table, ending=ending, zero=zero, measured_at_once=measured_at_once)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A Measure cannot be changed; make a new one with another {name}.")

    @cached_property
    def table(self) -> MeasureTable:
        """The worth against t = ln(-z), as the engines read it."""
        from pyqroute.model.worth.table import table_of_formula

        return table_of_formula(_FORMULAS[self.name], self.zero)  # an own measure is born with its table

    @property
    def is_built_in(self) -> bool:
        """Whether this is one of the measures that a name alone stands for."""
        return False

    @cached_property
    def digest(self) -> str:
        """A text that is the same for equal measures, on every machine."""
        parts = [repr((self.name, self.measured_at_once, self.ending is None)).encode()]
        parts += [(array + 0.0).astype("<f8").tobytes() for array in self.table]
        return hashlib.sha256(b"".join(parts)).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Measure) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.name)

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"<Measure {self.name!r}>"

    def __call__(self, fidelity: float) -> float:
        """A pair's worth at this fidelity."""
        return math.exp(self.log_worth(log_werner(fidelity)))

    def log_worth(self, z: float) -> float:
        """F(z), or minus infinity where the worth is 0."""
        worth = self._derivatives(z)[0]
        return math.log(worth) if worth > 0 else -math.inf

    def slope(self, z: float) -> float:
        """F'(z), where the worth is positive."""
        worth, slope, _ = self._derivatives(z)
        return slope / worth

    def curvature(self, z: float) -> float:
        """F''(z), where the worth is positive."""
        worth, slope, curvature = self._derivatives(z)
        return curvature / worth - (slope / worth) ** 2

    def _derivatives(self, z: float) -> tuple[float, float, float]:
        """f and its first two derivatives by z."""
        from pyqroute.model.worth.table import derivatives

        z = min(z, -1e-100)
        worth, by_t, by_t_twice = derivatives(self.table, math.log(-z))
        return worth, by_t / z, (by_t_twice - by_t) / z**2

    def least_log_werner(self, min_fidelity: float | None) -> float:
        """The z that a demand with this floor must stay above: the floor or the zero, whichever is higher.

        Raises:
            InputError: If the measure has no zero, and the floor is too low for it.
        """
        floor = log_werner(min_fidelity or 0.0)
        if self.ending is None or (floor > _LOWEST_FLOOR and self.log_worth(floor) > -math.inf):
            return max(floor, self.zero)
        if self.is_built_in:
            raise InputError(
                f"The measure {self.name!r} {self.ending}; give a min_fidelity of at least 0.2501."
            )
        lowest = math.ceil(fidelity(-math.exp(self.table.knots[-1])) * 1e4) / 1e4
        raise InputError(
            f"The measure {self.name!r} can only be used above a fidelity of {lowest:.4f}: {self.ending}. "
            f"{_REMEDY}, or give a min_fidelity of at least {lowest:.4f}."
        )


class _BuiltIn(Measure):
    """A measure that is evaluated by its exact formula. Its table is made when an engine first asks."""

    def __init__(self, name: str) -> None:
        zero = formulas.zero_of(_FORMULAS[name])
        ending = None if zero > -math.inf else "counts pairs whatever their fidelity"
        vars(self).update(name=name, measured_at_once=name == "skf", zero=zero, ending=ending)

    def __reduce__(self) -> tuple[Any, ...]:
        return resolved_measure, (self.name,)

    @property
    def is_built_in(self) -> bool:
        return True

    @cached_property
    def digest(self) -> str:
        return self.name

    def _derivatives(self, z: float) -> tuple[float, float, float]:
        u = math.exp(min(z, 0.0))
        worth, by_u, by_u_twice = _FORMULAS[self.name](formulas.noise_at(z))
        return worth, u * by_u, u * by_u + u * u * by_u_twice


_LEAST_REACH = -9.0  # in t: a measure that ends above a fidelity of 0.9999 is of no use
_LOWEST_FLOOR = -12.0  # in z: at a lower floor a load comes so near 1 that too few digits are left
_REMEDY = "Give a worth that rises with the fidelity and falls to 0 without levelling off"

_FORMULAS: dict[str, formulas.Formula] = {
    "skf": formulas.secret_key_fraction,
    "de": formulas.hashing_bound,
    "negativity": formulas.negativity,
    "log-negativity": formulas.log_negativity,
    "rate": formulas.rate,
}
_BUILT_IN = {name: _BuiltIn(name) for name in _FORMULAS}

MEASURE_NAMES = tuple(_FORMULAS)
"""Every built-in measure."""

MEASURES = MEASURE_NAMES[:3]
"""The paper's: the secret key fraction, the hashing bound on distillable entanglement, and negativity."""


def known_measure(measure: object) -> str | Measure:
    """The name of the built-in measure that `measure` spells or is, or else the own measure itself."""
    if isinstance(measure, Measure):
        return measure.name if measure.is_built_in else measure
    if callable(measure):
        raise InputError("The measure is a bare function; give Measure(name, function).")
    return one_of(measure, MEASURE_NAMES, "measure")


def resolved_measure(measure: str | Measure) -> Measure:
    """The `Measure` behind what `known_measure` gives."""
    return _BUILT_IN[measure] if isinstance(measure, str) else measure


def log_quality(measure: str | Measure, z: float) -> float:
    """F(z) = ln f(e^z), or minus infinity where the measure is 0."""
    return resolved_measure(measure).log_worth(z)


def log_quality_slope(measure: str | Measure, z: float) -> float:
    """F'(z), where the measure is positive."""
    return resolved_measure(measure).slope(z)


def log_quality_curvature(measure: str | Measure, z: float) -> float:
    """F''(z), where the measure is positive."""
    return resolved_measure(measure).curvature(z)
