"""Which methods and bounds a spec asks for, on which engines, and which questions each can take."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from pyqroute.model.checks import one_of
from pyqroute.model.errors import InputError
from pyqroute.model.own_methods import OwnMethod, load_method, names_own_method
from pyqroute.model.settings import BOUNDS, DEFAULT_METHODS, METHODS, checked_bound, checked_method
from pyqroute.study.own_methods import label_of, numbered
from pyqroute.study.sweep.functions import Packed, packed
from pyqroute.study.sweep.question import Question
from pyqroute.study.sweep.values import blame

_OFFERS = {"method": METHODS, "bound": BOUNDS}


class Request(NamedTuple):
    """What to compute for a problem. `kind` is "method" or "bound", and `function` an own method."""

    kind: str
    method: str
    engine: str
    function: Packed | None = None

    def takes(self, question: Question) -> bool:
        """The paper's programs, which are those that both engines have, answer the paper's question only."""
        is_program = "julia" in _OFFERS[self.kind].get(self.method, ())
        return not is_program or (question.protocol, question.objective) == ("simultaneous", "log")


def known_method(entry: object) -> str | OwnMethod:
    """An entry of the key `methods`: a name, "module:function" or a function."""
    if callable(entry):
        return entry
    return str(entry).strip() if names_own_method(entry) else one_of(entry, METHODS, "method")


def default_requests(engines: Sequence[str]) -> list[Request]:
    """For a spec that names no method and no bound."""
    return [Request("method", DEFAULT_METHODS[engine], engine) for engine in engines]


def listed_requests(
    methods: Sequence[str | OwnMethod],
    bounds: Sequence[str],
    engines: Sequence[str],
    folder: Path,
    notes: list[str],
) -> list[Request]:
    """Each method and bound on each engine that has it. Every pair left out adds to `notes`."""
    if not (methods or bounds):
        raise InputError("The spec keys 'methods' and 'bounds' list nothing; name a method or a bound.")
    labels = numbered([label_of(method) for method in methods])
    requests = []
    for kind, names, given in (("method", labels, methods), ("bound", bounds, bounds)):
        for name, entry in zip(names, given, strict=True):
            able = [engine for engine in engines if engine in _OFFERS[kind].get(name, ["embedded"])]
            function = None
            with blame(f"{kind}s"):
                if name in _OFFERS[kind]:
                    (checked_method if kind == "method" else checked_bound)(name, (able or engines)[0])
                elif able:
                    function = packed(entry if callable(entry) else load_method(entry, folder), name)
                else:
                    raise InputError(f"Your own method {name!r} needs the embedded engine; list that too.")
            requests += [Request(kind, name, engine, function) for engine in able]
            if len(able) < len(engines):
                notes.append(f"The {kind} {name!r} runs on the {able[0]} engine only.")
    for engine in set(engines) - {request.engine for request in requests}:
        with blame("engines"):
            raise InputError(f"The {engine} engine has none of the methods or bounds; add one, or drop it.")
    return requests


def check_pairs(requests: Sequence[Request], questions: Sequence[Question], notes: list[str]) -> None:
    """Refuses a request or a question that has no case. Every other pair left out adds to `notes`."""
    kinds = list({(question.protocol, question.objective): question for question in questions}.values())
    limit = "takes only the protocol 'simultaneous' with the objective 'log'"
    for request in {(each.kind, each.method): each for each in requests}.values():
        taken = [question for question in kinds if request.takes(question)]
        subject = f"The {request.kind} {request.method!r}, one of the paper's programs,"
        if not taken:
            with blame(f"{request.kind}s"):
                raise InputError(f"{subject} {limit}; list those too, or use search.")
        if len(taken) < len(kinds):
            notes.append(f"{subject} {limit}.")
    for question in kinds:
        if not any(request.takes(question) for request in requests):
            with blame("objectives" if question.protocol == "simultaneous" else "protocols"):
                raise InputError(f"Each of the methods and bounds {limit}; add the method search.")


def check_certify(requests: Sequence[Request], notes: list[str]) -> None:
    """Refuses `certify` where no case could honour it."""
    able = [request.method == "search" for request in requests]
    if not any(able):
        with blame("certify"):
            raise InputError("Only the method 'search' can certify a bound; list it, or drop the key.")
    if not all(able):
        notes.append("Only the cases of the method 'search' get a certificate.")
