"""Running a user's own method among others: its name in a table, and its errors as one line."""

import traceback
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from reprlib import repr as short_repr

from pyqroute.model.elements import NodeId
from pyqroute.model.errors import EngineError, InputError
from pyqroute.model.own_methods import OwnMethod, method_name
from pyqroute.model.problem import Problem

_PACKAGE = Path(__file__).parent.parent


def label_of(method: str | OwnMethod) -> str:
    """What a table calls a method. A `functools.partial` shows its arguments, such as "greedy(k=3)"."""
    if isinstance(method, str):
        return method.strip()
    if not isinstance(method, partial):
        return method_name(method)
    named = (f"{name}={short_repr(value)}" for name, value in method.keywords.items())
    return f"{method_name(method)}({', '.join([*map(short_repr, method.args), *named])})"


def numbered(labels: Sequence[str], taken: Iterable[str] = ()) -> list[str]:
    """The labels, with a number after each that an earlier one has, as for two lambdas or unnamed graphs."""
    used, counts, distinct = set(taken), Counter[str](), []
    reserved = {*used, *labels}
    for label in labels:
        name = label
        while name in used or (name != label and name in reserved):
            counts[label] += 1
            name = f"{label} {counts[label] + 1}"
        used.add(name)
        distinct.append(name)
    return distinct


def guarded(function: OwnMethod) -> OwnMethod:
    """The same method, whose crash is an `EngineError` that points to the line at fault."""
    name = method_name(function)

    def method(problem: Problem) -> Iterable[Sequence[NodeId]]:
        try:
            routes = function(problem)
            return list(routes) if hasattr(routes, "__next__") else routes  # a generator runs only now
        except (InputError, EngineError):
            raise
        except (Exception, SystemExit) as error:
            raise EngineError(
                f"The method {name!r} failed{_place(error)}: {type(error).__name__}: {error}"
            ) from error

    method.__name__ = name
    return method


def _place(error: BaseException) -> str:
    """The last line reached in the file that the method begins in."""
    frames = traceback.extract_tb(error.__traceback__)
    outside = [frame for frame in frames if _PACKAGE not in Path(frame.filename).parents]
    own = [frame for frame in outside if frame.filename == outside[0].filename]
    if not own:
        return ""
    file = Path(own[-1].filename).name
    return f" at line {own[-1].lineno}" + (f", in {own[-1].name}" if file.startswith("<") else f" of {file}")
