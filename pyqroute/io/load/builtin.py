"""The networks that can be given by name: three of our own, and topohub's."""

from importlib.util import find_spec
from pathlib import Path

from pyqroute.io.drafts.draft import Draft
from pyqroute.io.formats import node_link
from pyqroute.io.text.json_text import parse_json
from pyqroute.io.text.wording import shown
from pyqroute.model.checks import nearest
from pyqroute.model.errors import InputError

BUILTIN_NETWORKS = {
    "BREN": "Bulgaria's research and education network",
    "UNIC": "Denmark's research network",
    "ARNES": "Slovenia's academic and research network",
}

TOPOHUB_PREFIX = "topohub:"

CREDITS = {
    "built-in": "TopologyBench (R. Matzner and others, 2024, arXiv:2411.04160), CC BY 4.0",
    "topohub": "TopoHub (P. Jurkiewicz), MIT licence",
}


def is_named(source: str) -> bool:
    """Whether `source` names a built-in or topohub network, and is therefore no path."""
    return source.strip().upper() in BUILTIN_NETWORKS or source.strip().lower().startswith(TOPOHUB_PREFIX)


def read_named(source: str) -> Draft:
    """The draft of a network for which `is_named` holds."""
    name = source.strip()
    if name.upper() in BUILTIN_NETWORKS:
        draft = _read(Path(__file__).parents[1] / "data" / f"{name.upper()}.json")
        draft.format = f"a built-in network, with figures from {CREDITS['built-in']}, and the paper's demands"
        return draft
    files = topohub_files()
    known = {known.lower(): known for known in files}.get(name.lower())
    if known is None:
        key = name[len(TOPOHUB_PREFIX) :]
        by_last_part = {other.rpartition("/")[2]: other for other in files}
        by_key = {other.removeprefix(TOPOHUB_PREFIX): other for other in files}
        candidates = by_key if "/" in key else by_last_part
        guess = nearest(key, candidates)
        hint = f"did you mean {candidates[guess]!r}? " if guess else ""
        raise InputError(f"Unknown network {shown(name)}; {hint}`pyqroute networks` lists the names.")
    draft = _read(files[known])
    draft.format = f"node-link JSON from {CREDITS['topohub']}"
    draft.name = known.removeprefix(TOPOHUB_PREFIX)
    return draft


def topohub_files() -> dict[str, Path]:
    """Each topohub network's name, with the prefix, and its file.

    The files are read here because `topohub.get` decodes them in the locale's encoding, and cannot list them.
    """
    package = find_spec("topohub")
    if package is None or package.origin is None:
        raise InputError("The topohub package is missing; install it with `pip install topohub`.")
    folder = Path(package.origin).parent / "data"
    return {
        TOPOHUB_PREFIX + path.relative_to(folder).with_suffix("").as_posix(): path
        for path in sorted(folder.rglob("*.json"))
    }


def _read(path: Path) -> Draft:
    return node_link.read(parse_json(path.read_text(encoding="utf-8")))
