"""Find how small a sketch can be on your own matrix, and how much time it saves."""

import argparse
import sys
from pathlib import Path

from regcore._util.formats import MISSING, duration, number, percent
from regcore.cli.console import refuse_overwriting, say, table_lines
from regcore.core.operators.differences import derivative
from regcore.io.files.readers import DECIMAL_MARKS, open_source, read_table
from regcore.measurements.tables.columns import read_companion_arrays
from regcore.studies.comparison import RANDOMIZED
from regcore.ui.notebook import compare
from regcore.ui.reports.command import word_for_command


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--matrix", required=True, metavar="FILE", help="A (FILE:NAME chooses a variable)")
    parser.add_argument("--data", required=True, metavar="FILE", help="b")
    penalty = parser.add_mutually_exclusive_group()
    penalty.add_argument("--penalty", metavar="FILE", help="L (default: the identity)")
    penalty.add_argument("--order", type=int, default=0, help="L takes differences of this order, 0 to 3")
    parser.add_argument("--exact", metavar="FILE", help="a known x, to measure errors from")
    parser.add_argument("--decimal", choices=DECIMAL_MARKS, metavar="MARK", help="'.' or ',', where a file is unclear")
    parser.add_argument("--report", type=Path, metavar="FILE", help="also write the charts as an HTML page")


def run(options: argparse.Namespace) -> None:
    paths = {"A": options.matrix, "b": options.data, "L": options.penalty, "x": options.exact}
    refuse_overwriting(paths.values(), [options.report])
    tables = {
        role: read_table(open_source(path, decimal=options.decimal), role) for role, path in paths.items() if path
    }
    tables = {role: table.complete() for role, table in tables.items()}
    A = tables["A"]
    arrays = read_companion_arrays(A, tables)
    arrays.setdefault("L", derivative(A.values.shape[1], options.order))
    comparison = compare(A.values, **arrays)
    if options.report:
        comparison.save(options.report)
    results = comparison._results
    rows = [["Method", "l", "Time", "μ", f"Distance from {results[0].label}", *(["Error"] if options.exact else [])]]
    for result in results:
        samples = str(result.setup.samples) if result.method in RANDOMIZED else MISSING
        cells = [result.label, samples, duration(result.seconds), number(result.parameter), percent(result.gap, 2)]
        rows.append([*cells, *([percent(result.error, 2)] if options.exact else [])])
    say(sys.stderr, *(f"Read {role} from {table.description}" for role, table in tables.items()))
    say(sys.stdout, *table_lines(rows, sys.stdout), "", comparison.summary)
    for text in comparison.warnings:
        say(sys.stderr, f"Warning: {word_for_command(text)}")
