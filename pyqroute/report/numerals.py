"""Numbers as people read them. Those in a claim of proof are rounded outwards, so that it stays true."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

_LN10 = math.log(10)
_EXACT = Context(prec=400)  # room for every digit of any double


def from_log(logarithm: float, digits: int = 4) -> str:
    """exp(`logarithm`) to `digits` significant digits, also where a double would underflow or overflow."""
    if not math.isfinite(logarithm):
        return f"{math.exp(logarithm):g}"
    exponent = math.floor(logarithm / _LN10)
    mantissa, _, carry = f"{math.exp(logarithm - exponent * _LN10):.{digits - 1}e}".partition("e")
    exponent += int(carry)
    if -3 <= exponent < digits:
        return f"{float(mantissa) * 10.0**exponent:.{digits - 1 - exponent}f}"
    return f"{mantissa}e{exponent:+03d}"


def from_log_at_least(logarithm: float) -> str:
    """exp(`logarithm`) to three digits, rounded down."""
    last_digit = (math.floor(logarithm / _LN10) - 2) * _LN10
    return from_log(last_digit + math.log(math.floor(math.exp(logarithm - last_digit) + 1e-9)), 3)


def nats(value: float) -> str:
    """A log utility."""
    return f"{value:z.6f}"


def nats_at_most(value: float) -> str:
    """An upper bound on a log utility."""
    return _six_places(value, ROUND_CEILING)


def nats_at_least(value: float) -> str:
    """A lower bound on a log utility."""
    return _six_places(value, ROUND_FLOOR)


def at_most(value: float, digits: int = 2) -> str:
    """A gap or the like, rounded up to `digits` significant digits."""
    return f"{float(Context(digits, ROUND_CEILING).create_decimal(repr(float(value)))):g}"


def growth(log_factor: float, *, round_up: bool = False) -> str:
    """How much larger a factor of exp(`log_factor`) ≥ 1 makes a thing: "17%", or "a factor of 3.20"."""
    if log_factor >= math.log(2):
        # Rounding to three digits takes off at most half a percent.
        return f"a factor of {from_log(log_factor + (0.0051 if round_up else 0), 3)}"
    percent = 100 * math.expm1(log_factor)
    return f"{at_most(percent) if round_up else format(float(f'{percent:.2g}'), 'g')}%"


def change(log_factor: float) -> str:
    """What a factor of exp(`log_factor`) does to a thing: "-8.25%", or for a large change "x 3.20"."""
    if not -math.log(10) < log_factor < math.log(2):
        return f"x {from_log(log_factor, 3)}"
    return f"{100 * math.expm1(log_factor):+z.2f}%"


def fidelity_text(value: float) -> str:
    """Four places, or as many more as it takes to tell the fidelity from 1."""
    places = 4 if value >= 1 else max(4, math.ceil(-math.log10(1 - value)))
    return f"{value:.{min(places, 15)}f}"


def noise(value: float) -> str:
    """A part of -ln(Werner parameter): four places, unless those would hide it."""
    return f"{value:.1e}" if 0 < value < 1e-4 else f"{value:.4f}"


def significant(value: float) -> str:
    """A figure that is not negative, to three digits, or whole if it has more."""
    return f"{value:,.0f}" if 99.95 <= value < 1e9 else f"{value:#.3g}"


def unbounded(value: float, *, whole: bool = False) -> str:
    """A wait in seconds, or a `whole` count, which a queue that never empties makes infinite."""
    if value == math.inf:
        return "unbounded"
    return f"{value:,.0f}" if whole and value < 1e9 else significant(value)


def load(value: float) -> str:
    """A link's load to three digits, or as many as it takes to tell it from 1 where it is not full."""
    return fidelity_text(value) if 0.9995 <= value < 1 - 2e-9 else f"{value:#.3g}"


def kilometres(length_km: float) -> str:
    """A length, without its unit."""
    return f"{length_km:.2g}" if 0 < length_km < 1 else f"{length_km:,.1f}"


def duration(seconds: float) -> str:
    """A time, with its unit."""
    if seconds < 0.9995:
        return f"{seconds * 1000:.3g} ms"
    return f"{seconds:.3g} s" if seconds < 100 else f"{seconds:,.0f} s"


def counted(count: int, noun: str) -> str:
    """Such as "1 link" or "2 links"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _six_places(value: float, rounding: str) -> str:
    if not math.isfinite(value):
        return str(value)
    return f"{Decimal(repr(float(value))).quantize(Decimal('1e-6'), rounding, _EXACT):zf}"
