"""`regcore solve --matrix … --each` solves for every column of the data, from one factorization."""

import re
import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from regcore._util import formats
from regcore._util.checks import Array
from regcore._util.messages import Message, get_message, hint
from regcore.core.families.filters import FILTERS
from regcore.core.solving.factorization import factorize, prepare_many
from regcore.core.solving.options import split_keywords
from regcore.core.solving.rules import ALL_RULES
from regcore.core.solving.solution import Solution, get_parameter
from regcore.io.files.table import Table
from regcore.io.files.writers import csv_rows
from regcore.measurements.analysis import METHOD_LABELS, read_penalty
from regcore.measurements.api import invert
from regcore.measurements.tables.columns import Column, column_indices
from regcore.measurements.tables.guessing import evenly_spaced
from regcore.measurements.tables.pairing import ERROR_NAME
from regcore.ui.reports.command import word_for_command

Solver = Callable[[int], tuple[Solution, list[str]]]
"""A function that returns the solution for the column with this index, and its warnings."""
NUMBER = re.compile(r"\d[\d.,e+-]*")


def _read_columns(matrix: Table, data: Table, columns: Sequence[Column] | None) -> tuple[Array, list[int], list[str]]:
    """Return B, and the number and the name of each of its columns in the file."""
    m = matrix.values.shape[0]
    chosen = column_indices(data, columns) if columns else list(range(data.values.shape[1]))
    data.require_sound(chosen, gaps=False)
    if data.values.shape[0] != m:
        advice = "Save it with one b in each column." if data.values.shape[1] == m else "They must agree."
        raise ValueError(f"{data.name} is {data.size}, but {matrix.name} has {m:,} rows. {advice}" + data.hint)
    names = [(data.header[i] if data.header else "") or f"column {i + 1}" for i in chosen]
    return data.dense()[:, chosen], [i + 1 for i in chosen], names


def _make_solver(A: Any, B: Array, L: Any, *, poisson: bool = False, baseline: bool = False, **keywords: Any) -> Solver:
    def by_inversion(column: int) -> tuple[Solution, list[str]]:
        result = invert(A, B[:, column], L, sigma="poisson" if poisson else None, baseline=baseline, **keywords)
        return result.solution, result.warnings

    if poisson or baseline:
        return by_inversion
    plan, choice = split_keywords(keywords)
    requests = prepare_many(factorize(A, L, **plan._asdict()), B, choice)
    # The warnings take most of the time, and need each column on its own anyway.
    return lambda column: (solution := requests.solve(column), solution.warnings)


def _describe_parameters(last: Solution, parameters: list[float]) -> list[str]:
    low, middle, high = map(formats.number, np.quantile(parameters, [0, 0.5, 1], method="lower").tolist())
    origin = f"chosen for each by {ALL_RULES[last.rule].label}" if last.rule else "set by hand"
    values = middle if low == high else f"from {low} to {high} with the median {middle}"
    return [f"{FILTERS[last.filter].symbol}: {values}, {origin}", f"Method: {METHOD_LABELS[last.method]}"]


def solve_each(
    matrix: Table, data: Table, penalty: Table | None, *, columns: Sequence[Column] | None, **keywords: Any
) -> tuple[str, list[str]]:
    """Return the solutions as CSV, and the lines of the summary."""
    from tqdm import tqdm

    matrix, data = matrix.complete(), data if columns else data.complete()
    (B, numbers, names), n = _read_columns(matrix, data, columns), matrix.values.shape[1]
    solve = _make_solver(matrix.values, B, read_penalty(matrix, penalty, keywords.pop("order", None)), **keywords)
    X, parameters = np.empty((n, len(names))), [0.0] * len(names)
    # Warnings that differ only in their figures are given once, with the columns that have them.
    found: dict[str, tuple[str, list[int]]] = {}
    for j in tqdm(range(len(names)), unit=" columns", leave=False, file=sys.stderr, disable=None):
        try:
            solution, warnings = solve(j)
        except ValueError as error:
            raise ValueError(Message(f"{data.name}, column {numbers[j]}: ", get_message(error))) from error
        X[:, j], parameters[j] = solution.x, get_parameter(solution)
        if not columns and not j and evenly_spaced(B[:, 0]):
            text = "It rises evenly, so it may only number the rows. If so, choose the others"
            warnings = [Message(text, hint("columns"), "."), *warnings]
        if not columns and ERROR_NAME.search(names[j]):
            text = "It was solved as a b, but has the name of standard deviations. --each takes none: choose the data"
            warnings = [Message(text, hint("columns"), "."), *warnings]
        for warning in warnings:
            found.setdefault(NUMBER.sub("", warning), (warning, []))[1].append(numbers[j])
    tables = {"A": matrix, f"{formats.counted(len(names), 'column')} of b": data, "L": penalty}
    lines = [f"Read {role} from {table.description}" for role, table in tables.items() if table]
    lines += _describe_parameters(solution, parameters)
    for text, at in found.values():
        figures = f" The figures are those of column {at[0]}." if at[1:] and NUMBER.search(text) else ""
        lines.append(f"Warning: {formats.ranges(sorted(at), 'column')}: {word_for_command(text)}{figures}")
    return csv_rows([["t", *names], *([i + 1.0, *row.tolist()] for i, row in enumerate(X))]), lines
