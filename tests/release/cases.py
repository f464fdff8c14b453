"""What a user of a release may have written. `python -m tests.release.record` stores what that release gives."""

import contextlib
import inspect
import io
import json
import re
from pathlib import Path

import numpy as np

import regcore as rc
from regcore import plots
from regcore.cli import main

FOLDER = Path(__file__).parent
RELEASES = sorted(path for path in FOLDER.iterdir() if (path / "record.json").exists())

CALLS = [
    "rc.solve(A, b)",
    "rc.solve(A, b, L, mu=0.3)",
    "rc.solve(A, b, L, k=6)",
    # Damping lets in components at the level of rounding errors, unless a sketch has left them out.
    "rc.solve(A, b, L, filter='damped', mu=0.3, method='rsvd', samples=15)",
    "rc.solve(A, b, L, filter='truncated', rule='gcv')",
    "rc.solve(A, b, L, rule='discrepancy', noise_norm=0.04)",
    "rc.solve(A, b - 3, L, mu=0.3, nonnegative=True)",
    "rc.solve(A, b, L, method='rgsvd', samples=9, augment='null', power_iterations=1, seed=4)",
    "rc.solve(A, b, L, method='rgsvd', samples=6, augment=np.ones((60, 1)), mu=0.1)",
    "rc.factorize(A, rc.sobolev(60, 2, length=0.2), method='rsvd', samples=7).solve(b)",
    "rc.factorize(A, rc.derivative(60, 1, boundary='periodic'), method='cgsvd').solve(b)",
    "rc.solve((p := rc.problems.gravity(700, matrix_free=True)).A, rc.add_noise(p.b, 1e-3, seed=2))",
    "rc.solve((p := rc.problems.blur(16, psf='defocus')).A, p.b, rc.laplacian(p.image_shape), mu=0.1)",
    "rc.solve((p := rc.problems.tomography(12, angles=9, span=120)).A, p.b, rc.gradient(p.image_shape), mu=1)",
    *(f"rc.solve(A, b, L, rule={rule!r})" for rule in ("robust-gcv", "gcv", "lcurve", "quasi-optimality", "ncp")),
    "rc.invert(A, b, sigma=0.005, baseline=True)",
    "rc.invert_curve(s, decay, 'exponential', points=40, t_min=0.01, t_max=5, order=1)",
    "rc.invert_curve(s, decay, 'exponential', nonnegative=True, mu=0.02)",
    "rc.invert_curve(s, decay, 'debye', baseline=True, mu=0.1)",
    "rc.invert_curve(s, decay, 'gaussian', width=0.1, mu=0.1)",
    "rc.invert_curve(s, decay, 'integral')",
    "rc.gsvd(A, L).c",
    "rc.rsvd(A, 8, power_iterations=1, seed=3).S",
    "rc.read('decay.csv', variable=None, decimal='.')",
    *(f"rc.problems.{name}(24).b" for name in ("shaw", "foxgood", "heat", "phillips", "i_laplace", "baart")),
    *(f"rc.problems.{name}(24).b" for name in ("deriv2", "wing", "spikes", "ursell", "parallax")),
]
COMMANDS = [
    "--matrix A.csv --data b.csv --order 2",
    "--matrix A.csv --data b.csv --penalty L.csv --exact b.csv --k 5",
    "--matrix A.csv --data b.csv --method rgsvd --samples 9 --augment null --order 1 --power-iterations 1 --seed 2",
    "--matrix A.csv --data b.csv --rule discrepancy --noise-norm 0.04 --filter truncated",
    "--data decay.csv --kernel exponential --nonnegative --mu 0.02 --points 50 --t-min 0.01 --t-max 5",
    "--data decay.csv --columns 1 2 --decimal . --kernel gaussian --width 0.1 --baseline --mu 0.1",
]
LINKS = [
    "",
    "?problem=heat&kappa=2&n=200&L=d1&noise=0.01&draw=3&l=12&sketch=2&power=1",
    "?problem=gravity&example=3&depth=0.5&n=150&methods=csvd,rsvd&rule=lcurve&view=details",
    "?problem=i_laplace&example=2&n=200",
    "?n=200&filter=truncated&k=6&augment=1",
    "?problem=phillips&n=200&L=sobolev&filter=damped&mu=0.5",
    "?problem=parallax&n=100&rule=gcv",
    "compare?problem=deriv2&example=2&n=120&study=methods&trials=20",
    "paper?table=gravity&scope=quick",
    "learn?lesson=filtering&filter=truncated&mu=0.1",
    "images?psf=defocus&width=3.0&side=64&L=laplacian&noise=0.02&l=25&methods=rsvd",
    "images?problem=tomography&grid=16&angles=20&span=120&rule=gcv&methods=rgsvd&l=50",
    "your_data?kernel=debye&mu=3&order=1&points=80&baseline=1",
    "your_data?input=matrices&order=2&rule=gcv&method=cgsvd",
]
SCRIPT_LINK = LINKS[1]
FIRST_SOLUTIONS = """() => Object.fromEntries(document.querySelector('.rc-plot').data.filter((trace) => trace.name)
    .map((trace) => [trace.name, Array.from(trace.y)]))"""


def recorded(release):
    return json.loads((release / "record.json").read_text(encoding="utf-8"))


def sample(values):
    """A dozen evenly spaced entries."""
    flat = np.ravel(values)
    return flat[np.linspace(0, len(flat) - 1, 12).astype(int)].tolist()


def inputs():
    """The names that `CALLS` use. The files of `COMMANDS` go into the current folder."""
    problem, L, s = rc.problems.gravity(60), rc.derivative(60, 2), np.linspace(0, 3, 80)
    b, decay = rc.add_noise(problem.b, 1e-3, seed=0), rc.add_noise(np.exp(-s / 0.4), 1e-2, seed=1)
    for name, values in {"A": problem.A, "b": b, "L": L.toarray(), "decay": np.c_[s, decay]}.items():
        np.savetxt(f"{name}.csv", values, delimiter=",")
    return {"rc": rc, "np": np, "A": problem.A, "b": b, "L": L, "s": s, "decay": decay}


def numbers_of(result):
    if isinstance(result, rc.Inversion):
        arrays = {name: sample(getattr(result, name)) for name in ("t", "x", "fit")}
        return arrays | {"baseline": [result.baseline or 0]}
    if isinstance(result, rc.Solution):
        scalars = {"parameter": result.mu or result.k, "rho": result.residual_norm, "eta": result.seminorm}
        return {"x": sample(result.x)} | {name: [value] for name, value in scalars.items()}
    return {"values": sample(result)}


def printed(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.suppress(SystemExit):
        assert main(arguments) == 0
    return output.getvalue()


def command_columns(flags):
    header, *rows = printed("solve", *flags.split()).splitlines()
    columns = dict(zip(header.split(","), map(sample, np.loadtxt(rows, delimiter=",").T), strict=True))
    if "--nonnegative" in flags:
        # That band is a Monte Carlo estimate, whose digits are no part of the promise.
        columns |= {"noise_lower": [], "noise_upper": []}
    return columns


def flags():
    commands = ((), ("solve",), ("reproduce",))
    return {" ".join(words): sorted(set(re.findall(r"--[a-z-]+\b", printed(*words, "--help")))) for words in commands}


def public():
    found = {"rc.Factorization.solve": rc.Factorization.solve}
    for prefix, module in (("rc", rc), ("rc.problems", rc.problems), ("plots", plots)):
        found |= {f"{prefix}.{name}": getattr(module, name) for name in module.__all__}
    return found


def surface(value):
    """A function's parameters, or the attributes of a class."""
    if inspect.isfunction(value):
        parameters = inspect.signature(value).parameters.values()
        return [[p.name, p.kind.name, p.default is p.empty] for p in parameters]
    if inspect.isclass(value):
        return sorted(name for name in {*dir(value), *inspect.get_annotations(value)} if not name.startswith("_"))
    return []


def page_numbers(visitor, link):
    """The solutions of the first chart by their names, or on Images each method's μ and error."""
    if link.startswith("images"):
        # The method may stand in brackets, after the name of the problem that it solves.
        return {row[0].rpartition("(")[2].rstrip(")"): row[1:3] for row in visitor.table[1:]}
    curves = visitor.page.evaluate(FIRST_SOLUTIONS)
    return {name: sample(y) for name, y in curves.items() if "band" not in name}
