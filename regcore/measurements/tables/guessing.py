"""This module guesses which columns of a table are s, b and the standard deviations."""

import math
import re
from dataclasses import replace

import numpy as np

from regcore._util.checks import Array
from regcore.io.files.dates import holds_dates
from regcore.io.files.table import Table

DEVIATION_NAME = re.compile(r"sigma|σ|std|stdev|\bsd\b|dev|err|unc|±")
S_NAME = re.compile(r"(s|t|f|x|tau|τ|ω)(?![\w'])|.*?(time|zeit|date|datum|freq|omega|lag|delay|year)")
S_WORD = re.compile(
    r"(?<![^\W\d_])(?:(?i:time|zeit|date|datum|freq(?:uen(?:cy|z))?|omega|lag|delay|year|tau)|[stfxSTFXτω])(?![a-z'])"
)
COUNTER_NAME = re.compile(r"(#|n|no|nr|i|id|idx|index|row|pt|point|number)?\.?")
ORDER = 4
"""The order of the differences from which the scatter of b is estimated."""


def _ordered(values: Array) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return bool((steps >= 0).all() or (steps <= 0).all())


def direction(values: Array) -> int:
    """Return 1 where the values rise at every step, −1 where they fall, and otherwise 0."""
    signs = np.unique(np.sign(np.diff(values[np.isfinite(values)])))
    return int(signs[0]) if len(signs) == 1 else 0


def s_word(name: str) -> str:
    """Return the word in a column's name that would make it s. A single letter keeps its case, since T is not t.

    >>> s_word("Time 2 (s)"), s_word("run1_x"), s_word("lifetime (s)")
    ('time', 'x', '')
    """
    words = S_WORD.findall(re.sub(r"[(\[].*?[)\]]|/.*", "", name))
    word = max(words, key=len, default="")
    return word.lower() if word[1:] else word


def evenly_spaced(values: Array) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return bool(len(steps) > 1 and steps[0] and np.allclose(steps, steps.mean(), rtol=0.01, atol=0))


def is_regular(values: Array) -> bool:
    """Return whether values go by even steps or by an even factor, as a grid does and a measurement does not."""
    values = values[np.isfinite(values)]
    return evenly_spaced(values) or bool((values > 0).all() and evenly_spaced(np.log(values)))


def _counts_rows(values: Array) -> bool:
    return bool(values[0] in (0, 1) and (np.diff(values) == 1).all())


def could_be_deviations(s: Array, b: Array, sigma: Array) -> bool:
    """Return whether sigma is positive, and either goes as 1, |b| or √|b| or matches the scatter of b throughout."""
    known = np.isfinite(s + b + sigma)
    b, sigma = (values[known][np.argsort(s[known], kind="stable")] for values in (b, sigma))
    if not len(b) or (sigma <= 0).any():
        return False
    small = np.median(sigma) < 0.3 * np.abs(b).max()
    recipes = (np.ones(len(b)), np.abs(b), np.sqrt(np.abs(b)))
    if small and any(np.allclose(sigma * recipe.max(), sigma.max() * recipe, rtol=0.02, atol=0) for recipe in recipes):
        return True
    if len(b) < 3 * ORDER:
        return False
    # High differences leave only the noise of a smooth curve.
    scatter = np.abs(np.diff(b, ORDER)) / math.sqrt(math.comb(2 * ORDER, ORDER)) / sigma[ORDER // 2 : -ORDER // 2]
    parts = np.array_split(scatter, 3 if len(scatter) >= 18 else 1)
    return all(np.sqrt(np.mean(part**2)) > 0.15 and np.median(part) < 10 for part in parts)


def usable_columns(table: Table, *, counters: bool = True) -> list[int]:
    """Return the columns of numbers or dates, counted from 0. A row counter is known by both header and values."""
    values = table.dense()
    filled = np.asarray(np.isfinite(values).any(axis=0))
    columns = [i for i in range(len(filled)) if (holds_dates(table.texts[i]) if i in table.texts else filled[i])]
    if counters or not table.header:
        return columns
    return [i for i in columns if not (COUNTER_NAME.fullmatch(table.header[i].lower()) and _counts_rows(values[:, i]))]


def _named_s(table: Table, columns: list[int]) -> int | None:
    """Return the one column that is named like s, or None."""
    names = {i: table.header[i].lower() for i in columns} if table.header else {}
    exact = [i for wanted in "sb" for i in names if names[i] == wanted]
    places = exact[:1] if len(exact) == 2 else [i for i in names if S_NAME.match(names[i]) or i in table.texts]
    return places[0] if len(places) == 1 else None


def guess_s(table: Table) -> int:
    """Return the column that is named like s, or else the first, for a table whose other columns are all curves."""
    columns = usable_columns(table, counters=False)
    named = _named_s(table, columns)
    if named is None and table.header and len(columns) >= 4:
        # Each curve may stand before its own s.
        before, after = ({s_word(table.header[i]) for i in columns[start::2]} for start in (0, 1))
        if before == {""} and len(after) == 1 and after != {""}:
            named = columns[1]
    return next(iter(columns), 0) if named is None else named


def _by_names(table: Table, columns: list[int]) -> tuple[int, ...] | None:
    names, values, s = [name.lower() for name in table.header], table.dense(), guess_s(table)
    rest = [i for i in columns if i != s]
    deviations = [i for i in rest if DEVIATION_NAME.search(names[i])][-1:] if len(rest) == 2 else []
    rest = [i for i in rest if i not in deviations]
    if len(rest) != 1 or (
        _named_s(table, columns) is None and not _ordered(values[:, s]) and _ordered(values[:, rest[0]])
    ):
        return None
    return s, rest[0], *deviations


def _by_values(table: Table, columns: list[int]) -> tuple[int, ...] | None:
    if len(columns) not in (2, 3):
        return None
    s, b, *third = table.dense()[:, columns].T
    if _ordered(b) and not _ordered(s):
        return None
    if third and not could_be_deviations(np.arange(len(b)) if columns[0] in table.texts else s, b, third[0]):
        return None
    # Beside a counter, an evenly spaced column is the true s.
    if third and _counts_rows(s) and np.allclose(np.diff(b), b[1] - b[0]):
        return None
    return tuple(columns)


def _could_be_swapped(table: Table, s: int, b: int) -> bool:
    """Return whether the line above, read another way, names b as s, and the numbers do not rule that out."""
    if not table.other_header or s in table.texts:
        return False
    values, named = table.dense(), _named_s(replace(table, header=table.other_header), [s, b])
    return named == b and _ordered(values[:, b]) and not evenly_spaced(values[:, s])


def guess_columns(table: Table) -> tuple[int, ...] | None:
    """Return the columns of s, b and perhaps sigma, counted from 1, or None where the user must choose."""
    found = (_by_names if table.header else _by_values)(table, usable_columns(table, counters=False))
    if found is None or _could_be_swapped(table, *found[:2]):
        return None
    return tuple(column + 1 for column in found)


def likeliest_signals(table: Table, s: int | None = None) -> list[int]:
    """Return the columns that could be measured values, counted from 1, the likeliest first. `s` counts from 0."""
    values = table.dense()

    def rank(i: int) -> tuple[bool, bool, bool]:
        deviations = bool(table.header and DEVIATION_NAME.search(table.header[i].lower()))
        return len(np.unique(values[np.isfinite(values[:, i]), i])) < 2, deviations, evenly_spaced(values[:, i])

    return [i + 1 for i in sorted((i for i in usable_columns(table, counters=False) if i != s), key=rank)]


def likeliest_columns(table: Table) -> tuple[int, ...]:
    """Return s and then the candidates for b, counted from 1, for use where `guess_columns` is not sure."""
    values, columns = table.dense(), usable_columns(table, counters=False)
    if len(columns) < 2:
        return ()

    def rank(i: int) -> tuple[bool, bool, bool]:
        return (
            not direction(values[:, i]),
            not is_regular(values[:, i]),
            len(columns) > 2 and _counts_rows(values[:, i]),
        )

    named = _named_s(table, columns)
    s = min(columns, key=rank) if named is None else named
    return s + 1, *likeliest_signals(table, s)
