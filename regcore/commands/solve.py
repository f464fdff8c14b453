"""Invert your own data. The solution goes to standard output as CSV, and the summary to standard error."""

import argparse
import sys
from pathlib import Path
from typing import Any

from regcore.commands.console import say
from regcore.factorizations.methods import METHOD_NAMES
from regcore.families.filters import FILTERS
from regcore.files.dates import ORDERS
from regcore.files.readers import DECIMAL_MARKS, open_source, read_table
from regcore.files.table import Table
from regcore.files.writers import same_file, save
from regcore.measurements.analysis import Analysis, analyse_curve, analyse_matrices
from regcore.measurements.columns import curve_of
from regcore.measurements.kernels import KERNELS
from regcore.reports.results import solution_csv
from regcore.solving.rules import ALL_RULES, DEFAULT_RULE

Flags = dict[str, dict[str, Any]]

GRID: Flags = {
    "width": {"type": float, "help": "the standard deviation of the gaussian kernel"},
    "points": {"type": int, "help": "the size of the solution grid"},
    "t_min": {"type": float, "help": "the start of the solution grid"},
    "t_max": {"type": float, "help": "the end of the solution grid"},
}
SOLVER: Flags = {
    "order": {"type": int, "help": "L takes differences of this order, 0 to 3"},
    "baseline": {"action": "store_true", "help": "also fit a constant in b, unpenalized"},
    "nonnegative": {"action": "store_true", "help": "require x >= 0"},
    "norm": {"type": int, "choices": [1, 2], "help": "of L x; 1 gives total variation or sparsity (default: 2)"},
    "rule": {"choices": ALL_RULES, "help": f"how to choose mu or k (default: {DEFAULT_RULE}, contin or bic)"},
    "noise_norm": {"type": float, "help": "the norm of the noise, for the discrepancy rule"},
    "mu": {"type": float, "help": "the regularization parameter, by hand"},
    "k": {"type": int, "help": "the number of components to keep or of steps to take, by hand"},
    "filter": {"choices": FILTERS, "help": "default: tikhonov, or truncated with --k"},
    "method": {"choices": METHOD_NAMES, "help": "default: auto"},
    "samples": {"type": int, "help": "the size l of a sketch"},
    "augment": {"choices": ["null"], "help": "add the null space of L to the subspace of rgsvd"},
    "power_iterations": {"type": int, "help": "sharpen a sketch"},
    "seed": {"type": int, "help": "of a sketch"},
}


def arguments(parser: argparse.ArgumentParser) -> None:
    files = parser.add_argument_group("input (FILE:NAME chooses a variable, a sheet or a table)")
    files.add_argument("--data", required=True, metavar="FILE", help="b, or with --kernel the columns s and b")
    model = files.add_mutually_exclusive_group(required=True)
    model.add_argument("--matrix", metavar="FILE", help="A")
    model.add_argument("--kernel", choices=KERNELS, help="build A from this kernel")
    files.add_argument("--penalty", metavar="FILE", help="L, with --matrix")
    files.add_argument("--exact", metavar="FILE", help="a known x to compare with, with --matrix")
    files.add_argument(
        "--columns",
        nargs="+",
        metavar="COLUMN",
        help="of s (with --kernel), b and optionally its deviations, by name or counted from 1",
    )
    files.add_argument("--decimal", choices=DECIMAL_MARKS, metavar="MARK", help="'.' or ',', where a file leaves doubt")
    files.add_argument("--dates", choices=ORDERS, help="where day and month could be swapped")
    for title, flags in (("grid (with --kernel)", GRID), ("solver", SOLVER)):
        group = parser.add_argument_group(title)
        for name, settings in flags.items():
            group.add_argument("--" + name.replace("_", "-"), default=None, **settings)
    output = parser.add_argument_group("output")
    output.add_argument("--out", type=Path, metavar="FILE", help="write the CSV here")
    output.add_argument("--report", type=Path, metavar="FILE", help="also write an HTML report")


def _analyse(options: argparse.Namespace) -> Analysis:
    def table(path: str, role: str) -> Table:
        return read_table(open_source(path, decimal=options.decimal), role)

    given = {name: value for name, value in vars(options).items() if value is not None}
    foreign, owner = (("penalty", "exact"), "--matrix") if options.kernel else (tuple(GRID), "--kernel")
    for name in foreign:
        if name in given:
            raise ValueError(f"--{name.replace('_', '-')} goes with {owner}. Drop it.")
    keywords = {name: given[name] for name in GRID | SOLVER if name in given}
    if options.kernel:
        return analyse_curve(
            curve_of(table(options.data, ""), options.columns, None, options.dates), options.kernel, **keywords
        )
    optional = [
        table(given[name], role) if name in given else None for name, role in (("penalty", "L"), ("exact", "x"))
    ]
    return analyse_matrices(
        table(options.matrix, "A"), table(options.data, "b"), *optional, columns=options.columns, **keywords
    )


def _refuse_overwriting(options: argparse.Namespace) -> None:
    inputs = [name for name in (options.data, options.matrix, options.penalty, options.exact) if name]
    taken = [Path(path) for name in inputs for path in (name, name.rpartition(":")[0] or name)]
    for path in filter(None, (options.out, options.report)):
        if any(same_file(path, other) for other in taken):
            raise ValueError(f"{path} is also an input or another output, and would be lost. Choose another name.")
        taken.append(path)


def run(options: argparse.Namespace) -> None:
    _refuse_overwriting(options)
    analysis = _analyse(options)
    solution = solution_csv(analysis.result)
    files = {options.out: solution} if options.out else {}
    if options.report:
        from regcore.reports.report import html_report

        files[options.report] = html_report(analysis)
    others = ", ".join(f"{rule} {parameter}" for rule, parameter, *_ in analysis.alternatives()[1:])
    save(files)
    lines = [f"Read {line}" for line in analysis.read]
    lines += [f"{name}: {value}" for name, value in analysis.summary().items()]
    lines += [f"{analysis.symbol} by each rule: {others}", *(f"Warning: {text}" for text in analysis.result.warnings)]
    if not options.out:
        # Before the summary, so that a full disk is reported in one line.
        sys.stdout.write(solution)
        sys.stdout.flush()
    say(sys.stderr, *lines)
