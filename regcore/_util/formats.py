"""These functions format numbers for people to read. A missing number is shown as a dash."""

import math
import re
from collections.abc import Sequence
from itertools import groupby

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
PLAIN_DIGITS = {raised: plain for plain, raised in SUPERSCRIPTS.items()}
SPELLED = str.maketrans(
    {"μ": "mu", "δ": "delta", "γ": "gamma", "σ": "sigma", "×": "x", "−": "-", "–": "-", "‖": "||", "≥": ">="}
    | {"…": "...", "²": "^2", "′": "'", "″": "''", "₂": "2", "ω": "omega", "±": "+-"}
)
MISSING = "–"


def number(value: float | None, digits: int = 3) -> str:
    """Format a number to `digits` significant digits, as in 0.334 or 2.59×10⁻⁴."""
    if value is None or not math.isfinite(value):
        return MISSING
    if isinstance(value, int) or value == 0:
        return f"{value:,.0f}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -3 <= int(exponent) < max(4, digits):
        return f"{float(f'{mantissa}e{exponent}'):.{max(0, digits - 1 - int(exponent))}f}".replace("-", "−")
    power = "10" + str(int(exponent)).translate(SUPERSCRIPTS)
    return power if float(mantissa) == 1 else f"{mantissa}×{power}".replace("-", "−")


def percent(value: float | None, digits: int = 3) -> str:
    """Format a fraction as a percentage."""
    if value is None or not math.isfinite(value):
        return MISSING
    if 0 < value < 1e-7:
        return "under 0.00001%"
    if 10 <= value < 1e5:
        return f"{float(f'{100 * value:.{digits}g}'):,.0f}%"
    return f"{number(100 * float(value), digits)}%"


def duration(seconds: float | None) -> str:
    """Format a time in milliseconds or seconds."""
    if seconds is None:
        return MISSING
    return f"{number(1000 * seconds, 2)} ms" if seconds < 0.995 else f"{number(seconds, 2)} s"


def size(count: float) -> str:
    """Format a number of bytes in MB or GB."""
    return f"{count / 1e6:.0f} MB" if count < 1e9 else f"{number(count / 1e9, 2)} GB"


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, as in "1 row" or "2 rows"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def in_ascii(text: str) -> str:
    """Spell out regcore's symbols in ASCII, so that 1.42×10⁻⁴ becomes 1.42e-4."""

    def exponent(match: re.Match[str]) -> str:
        return ("e" if match[1] else "1e") + match[2].translate(PLAIN_DIGITS)

    return re.sub("(×)?10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)", exponent, text).translate(SPELLED)


def typed_number(text: str) -> str:
    """Convert a number, as people type it or as `number` shows it, to Python's notation."""
    return in_ascii(text.strip()).replace(",", ".")


def ranges(numbers: Sequence[int], noun: str, most: int = 12) -> str:
    """List integers with consecutive runs shortened, as in "lines 1, 2, 7 to 12"."""
    parts: list[str] = []
    for _, group in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        run = [number for _, number in group]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run)
    more = f" and more, {len(numbers):,} in all" if len(parts) > most else ""
    return f"{noun}{'' if len(numbers) == 1 else 's'} {', '.join(parts[:most])}{more}"


def digits_for(low: float, high: float, finest: float = 0.0) -> int:
    """Return how many significant digits it takes to show how far apart `low` and `high` are, down to `finest`."""
    size, gap = max(abs(low), abs(high)), max(abs(high - low), finest)
    return min(15, max(3, math.ceil(math.log10(size / gap)) + 1)) if 0 < gap < size else 3


def interval(low: float, high: float, finest: float = 0.0) -> str:
    """Format "low to high" with enough digits to tell the ends apart."""
    digits = digits_for(low, high, finest)
    return f"{number(float(low), digits)} to {number(float(high), digits)}"


def short_number(value: float) -> str:
    """Format a number compactly, with a power of ten if it is below 0.001."""
    return f"{value:g}" if value >= 1e-3 or value == 0 else number(value).replace(".00×", "×")
