"""A user's own measures as plain JSON data. Only their tables are saved, so no code is ever run."""

from collections.abc import Sequence
from typing import Any

from pyqroute.io.saved.fields import Field
from pyqroute.model.measures import Measure
from pyqroute.model.problem import Problem


def own_measures(problem: Problem) -> list[Measure]:
    """Each own measure that `problem` mentions anywhere, once."""
    demands = [*problem.demands, *(entry.demand for entry in problem.left_out), *problem.network.demands]
    mentioned = [problem.measure, *(demand.measure for demand in demands)]
    return list(dict.fromkeys(measure for measure in mentioned if isinstance(measure, Measure)))


def measure_data(measure: Measure) -> dict[str, Any]:
    """An own measure, whole."""
    return {
        "name": measure.name,
        "measured_at_once": measure.measured_at_once,
        "ending": measure.ending,
        "knots": measure.table.knots.tolist(),
        "coefficients": measure.table.coefficients.tolist(),
    }


def read_measure(saved: Field) -> Measure:
    """The measure that `measure_data` wrote."""
    import numpy as np

    from pyqroute.model.worth.table import MeasureTable

    pieces = saved["coefficients"].each(lambda piece: piece.each(Field.number))
    saved["coefficients"].require(all(len(piece) == 6 for piece in pieces), "six numbers for each piece")
    table = MeasureTable(np.array(saved["knots"].each(Field.number)), np.array(pieces))
    ending = saved["ending"].optional(Field.text) or None
    return Measure.restored(saved["name"].text(), table, ending, saved["measured_at_once"].flag())


def mention_data(measure: str | Measure | None, own: Sequence[Measure]) -> object:
    """A built-in measure's name, or an own measure's name and its place in `own`."""
    if not isinstance(measure, Measure):
        return measure
    return {"name": measure.name, "own": own.index(measure) if measure in own else None}


def read_mention(saved: Field, own: Sequence[Measure]) -> str | Measure:
    """The measure that `mention_data` stands for."""
    if not isinstance(saved.value, dict):
        return saved.text()
    place = saved["own"].whole()
    saved["own"].require(0 <= place < len(own), "a place in problem.own_measures")
    return own[place]
