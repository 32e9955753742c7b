"""Random numbers for kernels, from a state that the caller owns, so that threads cannot disturb a seed."""

from pyqroute.search.jit import Record, kernel

_MODULUS = 2**31 - 1


def first_state(seed: int) -> int:
    """The `random_state` for a seed."""
    return 1 + (seed * 2654435761 + 12345) % (_MODULUS - 1)


@kernel
def random(owner: Record) -> float:
    """A number in [0, 1), from Lehmer's generator. It advances `owner.random_state`."""
    owner.random_state = owner.random_state * 48271 % _MODULUS
    return (owner.random_state - 1) / (_MODULUS - 1)
