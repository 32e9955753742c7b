"""`verify`: what a saved solution establishes by itself. No engine is loaded."""

import math
import os
from typing import NamedTuple

from pyqroute.audit.certificate.tree import proved_bound
from pyqroute.audit.figures import figure_faults, objective_size
from pyqroute.io.disk.files import as_path, decode, read_bytes
from pyqroute.io.saved.checksum import checksum
from pyqroute.io.saved.fields import Field
from pyqroute.io.saved.solutions import check_version, read_solution, routing_fault, solution_data
from pyqroute.io.text.json_text import parse_json
from pyqroute.io.text.wording import located
from pyqroute.model.errors import InputError
from pyqroute.model.solution import Solution

_AGREEMENT = 1e-8
"""How far the search's bound and the checker's may lie apart, relative to the size of the objective."""


class Verification(NamedTuple):
    """What `verify` established. The value counts only if there are no faults; the bound always does.

    Attributes:
        log_utility, objective_value: What the routes and rates give, or NaN if they fit no problem.
        upper_bound: The bound on the objective that `verify` proved itself, or infinity.
        faults: A sentence for each thing that is wrong.
        solution: As it was read, if it could be.
    """

    log_utility: float
    upper_bound: float
    faults: list[str]
    objective_value: float = math.nan
    solution: Solution | None = None

    def __repr__(self) -> str:
        figures = f"value {self.objective_value:.6f}, proved bound {self.upper_bound:.6f}"
        return f"<Verification: {figures}, {len(self.faults) or 'no'} faults>"


def verify(path_or_solution: str | os.PathLike[str] | Solution) -> Verification:
    """Recomputes a solution's figures, and proves its bound again if it has a certificate.

    Raises:
        InputError: If the file is no saved solution, or has a newer format.
    """
    saved = None
    if isinstance(path_or_solution, Solution):
        solution = path_or_solution
    else:
        saved = _read(path_or_solution)
        try:
            solution = read_solution(saved)
        except InputError as error:
            return Verification(math.nan, math.inf, [str(error)])
    if fault := routing_fault(solution):
        return Verification(math.nan, math.inf, [fault])
    saved = saved or Field(solution_data(solution))
    faults = figure_faults(saved, solution)
    if not faults and saved["checksum"].value not in (None, checksum(solution)):
        faults.append(
            "The checksum does not match: a figure that cannot be recomputed was changed after "
            "saving, such as the bound, the status, a length, a parameter, a floor, a sample, a time or a "
            "finding of the plan."
        )
    bound, unproved = _bound(solution)
    evaluation = solution.evaluation
    return Verification(
        evaluation.log_utility, bound, faults + unproved, evaluation.objective_value, solution
    )


def _bound(solution: Solution) -> tuple[float, list[str]]:
    """What the certificate proves, and a fault if that is less than the solution claims."""
    if solution.certificate is None:
        return math.inf, []
    try:
        bound = proved_bound(solution.problem, solution.certificate, solution.evaluation.objective_value)
    except InputError as error:
        return math.inf, [str(error)]
    if bound > solution.upper_bound + _AGREEMENT * objective_size(solution):
        return bound, [f"upper_bound is {solution.upper_bound!r}, but its certificate proves only {bound!r}."]
    return bound, []


def check_solution(path: str | os.PathLike[str]) -> list[str]:
    """The faults in a saved solution, or none if it is sound."""
    return verify(path).faults


def _read(path: str | os.PathLike[str]) -> Field:
    name = as_path(path, "a Solution, or the path of a saved one")
    with located(name):
        saved = Field(parse_json(decode(read_bytes(name)).content))
        check_version(saved)
    return saved
