"""What is kept of a call, a command or a page: short lists of numbers or of text, by name."""

import contextlib
import csv
import inspect
import io
import re
from pathlib import Path

import numpy as np

import regcore as rc
from regcore.cli import main

MEASURES = ("position", "area", "share")
CURVES = """(title) => {
    const figure = [...document.querySelectorAll('figure')].find((figure) => figure.querySelector('.rc-plot')
        && figure.firstChild.textContent.startsWith(title));
    const named = figure.querySelector('.rc-plot').data.map((trace) => [trace.name || trace.meta, trace.y]);
    return Object.fromEntries(named.filter(([name]) => name).map(([name, y]) => [name, Array.from(y)]));
}"""


def sample(values):
    """A dozen evenly spaced entries."""
    flat = np.ravel(values)
    return flat[np.linspace(0, len(flat) - 1, 12).astype(int)].tolist()


def surface(value):
    """A function's parameters, or the attributes of a class."""
    if inspect.isfunction(value):
        parameters = inspect.signature(value).parameters.values()
        return [[p.name, p.kind.name, p.default is p.empty] for p in parameters]
    if inspect.isclass(value):
        return sorted(name for name in {*dir(value), *inspect.get_annotations(value)} if not name.startswith("_"))
    return []


def _peak_numbers(peaks):
    """An interval is a Monte Carlo estimate, so only the side on which each end lies is kept."""
    numbers = {name: [float(getattr(peak, name)) for peak in peaks] for name in (*MEASURES, "required", "at_edge")}
    for name in MEASURES:
        ends = np.array([getattr(peak, f"{name}_interval") for peak in peaks]).T
        numbers |= _sides(name, numbers[name], *ends)
    return numbers


def _sides(name, values, lower, upper):
    return {
        f"{name}_lower": ["below" if side else "above" for side in np.less_equal(lower, values)],
        f"{name}_upper": ["above" if side else "below" for side in np.greater_equal(upper, values)],
    }


def numbers_of(result):
    if isinstance(result, rc.Inversion):
        arrays = {name: sample(getattr(result, name)) for name in ("t", "x")} | {"fit": sample(result.fit.real)}
        if np.iscomplexobj(result.fit):
            arrays["imaginary fit"] = sample(result.fit.imag)
        extras = {name: [float(value)] for name, value in result.extras.items()}
        return arrays | extras | {"baseline": [result.baseline or 0]}
    if isinstance(result, rc.Solution):
        scalars = {"parameter": result.mu or result.k, "rho": result.residual_norm, "eta": result.seminorm}
        if result.method == "admm":
            # It is what ADMM stops by. The cases give ADMM the 1-norm.
            scalars["objective"] = result.residual_norm**2 + result.mu**2 * result.seminorm
        return {"x": sample(result.x)} | {name: [value] for name, value in scalars.items()}
    if isinstance(result, list | tuple):
        return _peak_numbers(result)
    return {"values": sample(result)}


def script_numbers(text):
    """The curves that the script's page shows."""
    exec(text, names := {})
    curves = {"CGSVD": names["cgsvd"].x, "RGSVD": names["rgsvd"].x, "Exact": names.get("x", names["problem"].x)}
    return {name: sample(x) for name, x in curves.items()}


def printed(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.suppress(SystemExit):
        assert main(arguments) == 0
    return output.getvalue()


def flags():
    commands = ((), ("solve",), ("export",), ("reproduce",))
    return {" ".join(words): sorted(set(re.findall(r"--[a-z-]+\b", printed(*words, "--help")))) for words in commands}


def command_columns(flags):
    header, *rows = printed("solve", *flags.split()).splitlines()
    columns = dict(zip(header.split(","), map(sample, np.loadtxt(rows, delimiter=",").T), strict=True))
    if "noise_lower" in columns and ("--nonnegative" in flags or "--norm 1" in flags):
        # That band is a Monte Carlo estimate, whose digits are no part of the promise.
        columns |= {"noise_lower": [], "noise_upper": []}
    return columns


def peak_columns(flags):
    printed("solve", *flags.split(), "--peaks", "peaks.csv")
    header, *rows = csv.reader(Path("peaks.csv").read_text(encoding="utf-8").splitlines())
    columns = dict(zip(header, map(list, zip(*rows, strict=True)), strict=True))
    for name in MEASURES:
        values, lower, upper = (list(map(float, columns[name + end])) for end in ("", "_lower", "_upper"))
        columns |= {name: values} | _sides(name, values, lower, upper)
    return columns


def _method(label):
    """It may stand in brackets, after the name of the problem that it solves."""
    return label.rpartition("(")[2].rstrip(")")


def _curves(visitor, title=""):
    return {name: sample(y) for name, y in visitor.page.evaluate(CURVES, title).items()}


def page_numbers(visitor, link):
    """The solutions and pins of the first chart by their names, or on Images each method's μ, error and profile."""
    if link.startswith("images"):
        profiles = {f"{_method(label)}: profile": y for label, y in _curves(visitor, "Along the").items()}
        return {_method(row[0]): row[1:3] for row in visitor.table[1:]} | profiles
    # The band is a Monte Carlo estimate. The other two stand beside what a link asks for, at a rule's own μ.
    unnamed = {"Tikhonov"} if "krylov" in link else {"Tikhonov", "Krylov"}
    numbers = {name: y for name, y in _curves(visitor).items() if "band" not in name and name not in unnamed}
    if "view=inside" in link:
        # The sign of a singular vector is arbitrary.
        numbers |= {f"{name}: pattern": np.abs(y).tolist() for name, y in _curves(visitor, "Pattern").items()}
        numbers |= {f"{name}: resolution": y for name, y in _curves(visitor, "Resolution").items()}
    if "area_from" in link:
        numbers["area"] = [row[3] for row in visitor.table if row[0] == "Range"]
    return numbers


def downloaded_columns(visitor, button):
    return next(csv.reader(visitor.download(button).read_text(encoding="utf-8").splitlines()))
