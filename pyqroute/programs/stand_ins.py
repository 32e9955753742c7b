"""Which estimator stands in for each demand's measure, and how far it can flatter a solution."""

from collections.abc import Sequence

import numpy as np

from pyqroute.model.problem import Problem
from pyqroute.programs import estimators
from pyqroute.programs.estimators import CLEARANCE, Lines, has_landmarks
from pyqroute.programs.hulls import hull_lines

_FINE = 1e-6  # the tolerance of the lines by which an envelope is judged


class StandIns:
    """The paper's estimators where a measure has its shape, and hulls for any other.

    Demands of one measure share their lines, which reach down to the least z of any of them.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._measures = problem.resolved_measures
        self._least = dict.fromkeys(self._measures, 0.0)
        for measure, least in zip(self._measures, problem.least_log_werners, strict=True):
            self._least[measure] = min(self._least[measure], least)

    def lines(self, estimator: str, tolerance: float, least_noises: Sequence[float]) -> list[Lines]:
        """For each demand, its lines. Those that are alike are the same object."""
        network = self._problem.network
        pushed = any(network.link_noises) or any(network.swap_noises)
        pushed |= "min_utility" in self._problem.terms_used
        kinds = [
            (measure, estimators.clearance_for(measure, noise) if pushed else None)
            for measure, noise in zip(self._measures, least_noises, strict=True)
        ]
        forms = {
            (measure, clearance): estimators.lines(measure.name, estimator, tolerance, clearance)
            if has_landmarks(measure)
            else hull_lines(measure, estimator, tolerance, clearance or CLEARANCE, self._least[measure])
            for measure, clearance in dict.fromkeys(kinds)
        }
        return [forms[kind] for kind in kinds]

    def is_exact(self, log_werners: Sequence[float]) -> bool:
        """The paper's test that the envelope changed nothing: it equals F at every demand's z.

        It may be put to the best rates under F: if they pass, they are best under the concave F̂ too.
        """
        return all(self._touches(demand, z) for demand, z in enumerate(log_werners))

    def largest_error(self) -> float:
        """The most by which the envelopes can overstate a log utility."""
        errors = {measure: self._error(self._measures.index(measure)) for measure in self._least}
        pairs = zip(self._problem.weights, self._measures, strict=True)
        return sum(weight * errors[measure] for weight, measure in pairs)

    def _touches(self, demand: int, z: float) -> bool:
        measure = self._measures[demand]
        if has_landmarks(measure):
            return z <= estimators.landmarks(measure.name).knee
        # A hull always touches F at its least z, so a second point shows whether their slopes agree too.
        hull = self._hull(demand)
        return all(hull.at(point) - measure.log_worth(point) <= 2 * _FINE for point in (z, 0.999 * z))

    def _error(self, demand: int) -> float:
        measure = self._measures[demand]
        if has_landmarks(measure):
            return estimators.largest_error(measure.name, "envelope")
        hull = self._hull(demand)
        points = hull.start * np.geomspace(0.99, 1e-6, 2000)
        return max(hull.at(z) - measure.log_worth(z) for z in points.tolist())

    def _hull(self, demand: int) -> Lines:
        measure = self._measures[demand]
        return hull_lines(measure, "envelope", _FINE, CLEARANCE, self._least[measure])
