"""Runs the benchmark that the first argument names, or else `search`."""

import sys
from importlib import import_module

from pyqroute import InputError

BENCHMARKS = (
    "search",
    "proofs",
    "ablation",
    "soundness",
    "certificates",
    "tampering",
    "repeaters",
    "plans",
    "small_plans",
    "startup",
    "loading",
    "reports",
    "simulation",
    "sweeps",
    "languages",
)


def main(argv: list[str]) -> int:
    name = argv.pop(0) if argv and argv[0] in BENCHMARKS else None
    if name is None and {"-h", "--help"} & set(argv):
        print(f"scripts/benchmark [{' | '.join(BENCHMARKS)}] [OPTIONS]\n\nThe default is search:\n")
    try:
        import_module(f"benchmarks.{name or 'search'}").main(argv)
    except InputError as error:
        print(f"benchmark: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
