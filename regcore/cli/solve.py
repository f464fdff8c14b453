"""Invert your own data. The solution goes to standard output as CSV, and the summary to standard error."""

import argparse
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from regcore.cli.console import readable, refuse_overwriting, say, table_lines
from regcore.cli.each import solve_each
from regcore.core.factorizations.methods import METHOD_NAMES
from regcore.core.families.filters import FILTERS
from regcore.core.solving.rules import ALL_RULES, DEFAULT_RULE
from regcore.io.files.dates import ORDERS
from regcore.io.files.readers import DECIMAL_MARKS, open_source, read_table
from regcore.io.files.table import ChoiceNeeded, Table
from regcore.io.files.writers import save
from regcore.measurements.analysis import analyse_curve, analyse_matrices
from regcore.measurements.forward.kernels import KERNELS
from regcore.measurements.forward.typed import SPACINGS
from regcore.measurements.options import OPTIONS
from regcore.measurements.series import Series
from regcore.measurements.tables.columns import read_curve
from regcore.ui.reports.command import spell_flag, word_for_command, write_command
from regcore.ui.reports.results import peaks_csv, solutions_csv
from regcore.ui.views.data.findings import collect_warnings, peak_table

Flags = dict[str, dict[str, Any]]

CURVE: Flags = {
    "imaginary": {"metavar": "COLUMN", "help": "a second channel: an imaginary part, or G''"},
    "response": {"metavar": "FILE", "help": "the measured blur, or with exponential the instrument's response"},
    "range": {"type": float, "nargs": 2, "metavar": ("LOW", "HIGH"), "help": "use only these s"},
}


def _make_flags(*, for_matrices: bool) -> Flags:
    """Return the argparse settings of the `OPTIONS` that also apply to matrices, or of those that do not."""
    flags: Flags = {}
    for name, spec in OPTIONS.items():
        if spec.for_matrices == for_matrices:
            kind = {"action": "store_true"} if spec.kind is bool else {"type": spec.kind}
            default = "" if spec.kind is bool or spec.placeholder == "required" else f" (default: {spec.placeholder})"
            flags[name] = {**kind, "help": spec.help[0].lower() + spec.help[1:-1] + default}
    return flags


GRID: Flags = _make_flags(for_matrices=False) | {
    "spacing": {"choices": SPACINGS, "help": "of the grid of a formula (default: from the formula and its range)"},
}
SOLVER: Flags = {
    "order": {"type": int, "help": "L takes differences of this order, 0 to 3"},
    **_make_flags(for_matrices=True),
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


def add_arguments(parser: argparse.ArgumentParser) -> None:
    files = parser.add_argument_group("input (FILE:NAME chooses a variable, a sheet or a table)")
    data = "b, or with --kernel the columns s and b; several curves share one grid"
    files.add_argument("--data", required=True, nargs="+", metavar="FILE", help=data)
    model = files.add_mutually_exclusive_group(required=True)
    model.add_argument("--matrix", metavar="FILE", help="A")
    model.add_argument("--kernel", help=f"build A from a formula in s and t, or from one of: {', '.join(KERNELS)}")
    files.add_argument("--penalty", metavar="FILE", help="L, with --matrix")
    files.add_argument("--exact", metavar="FILE", help="a known x to compare with, with --matrix")
    files.add_argument(
        "--columns",
        nargs="+",
        metavar="COLUMN",
        help="of s (with --kernel), b and optionally its deviations, by name or counted from 1",
    )
    each = "solve every column of the data as a b; with --kernel, each against its s"
    files.add_argument("--each", action="store_true", default=None, help=each)
    files.add_argument("--decimal", choices=DECIMAL_MARKS, metavar="MARK", help="'.' or ',', where a file leaves doubt")
    files.add_argument("--dates", choices=ORDERS, help="where day and month could be swapped")
    for title, flags in (("a curve (with --kernel)", CURVE | GRID), ("solver", SOLVER)):
        group = parser.add_argument_group(title)
        for name, settings in flags.items():
            group.add_argument(spell_flag(name), default=None, **settings)
    output = parser.add_argument_group("output")
    output.add_argument("--out", type=Path, metavar="FILE", help="write the CSV here")
    output.add_argument("--peaks", type=Path, metavar="FILE", help="also write the table of peaks as CSV")
    output.add_argument("--report", type=Path, metavar="FILE", help="also write an HTML report")


def _read_file(options: argparse.Namespace, path: str, role: str = "") -> Table:
    return read_table(open_source(path, decimal=options.decimal), role)


def _solve_curves(options: argparse.Namespace, keywords: dict[str, Any]) -> Series:
    """Read the measured curves, and invert them with the chosen kernel."""
    if options.range:
        keywords["s_range"] = tuple(options.range)
    if options.response:
        keywords["response"] = _read_file(options, options.response)
    if len(options.data) == 1 and not options.each:
        curve = read_curve(_read_file(options, options.data[0]), options.columns, options.imaginary, options.dates)
        return Series(analyses=[analyse_curve(curve, options.kernel, **keywords)])
    if options.each and options.imaginary:
        raise ValueError("--each takes one channel from each column, so it cannot go with --imaginary. Drop one.")
    series = Series()
    for path in options.data:
        name = Path(path).name
        try:
            if options.each:
                series.add_each(
                    f"{name}: " if options.data[1:] else "", _read_file(options, path), options.columns, options.dates
                )
            else:
                series.add(name, _read_file(options, path), options.columns, options.imaginary, options.dates)
        except ValueError as error:
            series.fail(name, error)
    return series.solved(options.kernel, **keywords)


def _check_flags(options: argparse.Namespace) -> dict[str, Any]:
    """Check that the flags go together, and return those that are keywords of the library."""
    given = {name: value for name, value in vars(options).items() if value is not None}
    foreign, owner = (("penalty", "exact"), "--matrix") if options.kernel is not None else ((*CURVE, *GRID), "--kernel")
    for name in foreign:
        if name in given:
            raise ValueError(f"{spell_flag(name)} goes with {owner}. Drop it.")
    if options.matrix and len(options.data) > 1:
        raise ValueError("Several files of data go with --kernel. With --matrix, give one.")
    for name in ("exact", "peaks", "report") if options.matrix and options.each else ():
        if name in given:
            raise ValueError(f"With --matrix, --{name} is for one b. Drop it, or choose a column in place of --each.")
    return {name: given[name] for name in GRID | SOLVER if name in given}


def _summarize(series: Series) -> list[str]:
    """Return the lines for standard error: the peaks, each curve's summary and the warnings."""
    analyses = series.analyses
    lines = table_lines(peak_table(analyses), sys.stderr) if analyses[0].has_peaks else []
    for analysis in analyses:
        lines += [f"Read {line}" for line in analysis.read]
        lines += [f"{name}: {value}" for name, value in analysis.summary().items()]
    if not analyses[0].name:
        others = ", ".join(f"{rule} {parameter}" for rule, parameter, *_ in analyses[0].alternatives()[1:])
        lines.append(f"{analyses[0].symbol} by each rule: {others}")
    return lines + [f"Warning: {word_for_command(text)}" for text in collect_warnings(analyses, series.failures)]


def _read_matrices(options: argparse.Namespace) -> list[Any]:
    """Return the tables of A, b, L and x, with None for those that are not given."""
    roles = {"A": options.matrix, "b": options.data[0], "L": options.penalty, "x": options.exact}
    if options.each:
        with suppress(ChoiceNeeded):
            return [_read_file(options, path, role.upper()) if path else None for role, path in roles.items()]
    tables: Any = [_read_file(options, path, role) if path else None for role, path in roles.items()]
    if not (options.each or options.columns) and min((data := tables[1].complete()).values.shape) > 1:
        raise ValueError(
            f"{data.name} is {data.size}, but b must be one row or one column. Choose it with --columns, or solve for "
            "every column with --each." + data.hint
        )
    return tables


def _solve(options: argparse.Namespace) -> tuple[str, list[str], dict[Path, str]]:
    """Return the solution as CSV, the lines of the summary, and the text of any other file that was asked for."""
    keywords = _check_flags(options)
    if options.kernel is not None:
        series = _solve_curves(options, keywords)
    elif options.each:
        return *solve_each(*_read_matrices(options)[:3], columns=options.columns, **keywords), {}
    else:
        series = Series(analyses=[analyse_matrices(*_read_matrices(options), columns=options.columns, **keywords)])
    files = {}
    if options.peaks:
        files[options.peaks] = peaks_csv(series.analyses)
    if options.report:
        from regcore.ui.reports.report import html_report
        from regcore.ui.views.data.solved import prepare_view

        flags = {name: value for name, value in vars(options).items() if name not in ("run", "port", "headless")}
        files[options.report] = html_report(prepare_view(series, None), write_command(flags))
    return solutions_csv(series.analyses), _summarize(series), files


def run(options: argparse.Namespace) -> None:
    inputs = *options.data, options.matrix, options.penalty, options.exact, options.response
    refuse_overwriting(inputs, (options.out, options.peaks, options.report))
    solution, lines, files = _solve(options)
    if options.out:
        files[options.out] = solution
    save(files)
    if not options.out:
        # Before the summary, so that a full disk is reported in one line.
        sys.stdout.write(readable(solution, sys.stdout))
        sys.stdout.flush()
    say(sys.stderr, *lines)
