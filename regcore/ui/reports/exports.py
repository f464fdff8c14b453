"""This module writes Explore's downloads: a Python script that reproduces its numbers, and its curves as CSV."""

import io
import json
from collections.abc import Mapping
from typing import Any

from scipy.io import savemat

from regcore.core.operators.catalogue import PENALTIES
from regcore.core.solving.solution import get_variant
from regcore.io.files.writers import csv_columns
from regcore.plots.scene import Scene
from regcore.problems.own import UserMatrix
from regcore.problems.problem import Problem
from regcore.studies.lab import Run
from regcore.studies.priors import DEGREES
from regcore.studies.setup import OWN, Setup

ARRAYS_FILE = "problem.mat"


def _literal(value: Any) -> str:
    """Return a value as Python source. Strings are quoted as JSON, which Python reads and no text can break out of."""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)


def _arguments(*positional: object, **keywords: Any) -> str:
    """Return the source of the argument list of a call."""
    return ", ".join([*map(str, positional), *(f"{name}={_literal(value)}" for name, value in keywords.items())])


def get_arrays(own: UserMatrix) -> dict[str, Any]:
    arrays = {name: getattr(own, name) for name in ("A", "b", "x", "L", "t")}
    return {name: values for name, values in arrays.items() if values is not None}


def arrays_file(own: UserMatrix) -> bytes:
    """Return the user's arrays as a MATLAB file, from which the script reads those that came from no file."""
    savemat(file := io.BytesIO(), get_arrays(own), do_compression=True)
    return file.getvalue()


def _user_matrix(own: UserMatrix) -> list[str]:
    """Return the script's lines that read the user's arrays and make `problem` from them."""
    lines, given = [], get_arrays(own)
    for name in given:
        source = dict(own.files.get(name, {"path": ARRAYS_FILE, "variable": name}))
        column, path = source.pop("column", ""), _literal(source.pop("path"))
        order = 'order="F"' if name == "x" and own.order == "F" else ""
        shaped = f"[:, {column}]" if column else "" if name in "AL" else f".ravel({order})"
        lines.append(f"{name} = rc.read({_arguments(path, **source)}){shaped}")
    m, n = own.A.shape
    x = "x" if "x" in given else "None"
    if "x" not in given and "b" not in given and own.shape:
        waves = f"np.meshgrid(*(np.sin(np.pi * (np.arange(n) + 0.5) / n) for n in {own.shape}), indexing='ij')"
        x, lines = "x", [*lines, f"x = np.prod({waves}, axis=0).ravel({own.order!r})"]
    elif "x" not in given and "b" not in given:
        x, lines = "x", [*lines, f"x = np.sin(np.pi * (np.arange({n}) + 0.5) / {n})"]
    b, t = "b" if "b" in given else "A @ x", "t" if "t" in given else f"np.arange({n})"
    return [*lines, f"problem = rc.problems.Problem(A, {x}, {b}, {t}, np.arange({m}))"]


def _problem(setup: Setup) -> list[str]:
    """Return the script's lines that define `problem`."""
    if isinstance(setup.own, UserMatrix):
        return _user_matrix(setup.own)
    keywords = setup.own.arguments(**setup.problem_keywords) if setup.own else setup.problem_keywords
    return [f"problem = rc.problems.{setup.problem}({_arguments(setup.n, **keywords)})"]


def _penalty(setup: Setup) -> list[str]:
    """Return the script's line that defines L, unless L is the user's own."""
    if setup.penalty == OWN:
        return []
    size, keywords = setup.penalty_arguments
    name = PENALTIES[setup.penalty].function.__name__ if setup.penalty in PENALTIES else setup.penalty
    return [f"L = rc.{name}({_arguments(size, **keywords)})"]


def _truth(setup: Setup) -> list[str]:
    """Return the script's lines that define the true solution x, if it is known."""
    if setup.truth is None:
        return ["x = problem.x"] if setup.known else []
    values, places = setup.truth.values, setup.truth.places
    return [
        "t = np.log(problem.t)" if setup.entry.log_t else "t = problem.t",
        f"values = {list(values)}",
        f"places = {list(places)}" if places else "places = np.linspace(0, 1, len(values))",
        "x = np.interp((t - t[0]) / (t[-1] - t[0]), places, values)",
    ]


def _priors(setup: Setup, method: str) -> list[str]:
    """Return the source of the `augment` argument, if the method uses prior vectors."""
    priors = setup.priors_of(method)
    if priors in DEGREES:
        return [f"augment=np.polynomial.legendre.legvander(np.linspace(-1, 1, {setup.n}), {DEGREES[priors]})"]
    return {"none": [], "null": ['augment="null"'], "shape": ["augment=x"]}[priors]


def script(setup: Setup, runs: Mapping[str, Run]) -> str:
    """Return a Python script that repeats these runs and prints their numbers."""
    name = setup.normalized_for(next(iter(runs))).keyword
    noise: dict[str, Any] = {"seed": setup.draw}
    if setup.noise_kind != "white":
        noise["kind"] = setup.noise_kind
    lines = [
        "import numpy as np",
        "import regcore as rc",
        "",
        *_problem(setup),
        *_penalty(setup),
        *_truth(setup),
        f"b = rc.add_noise({_arguments('problem.A @ x' if setup.truth else 'problem.b', setup.noise, **noise)})",
    ]
    for method, run in runs.items():
        arguments = _arguments("problem.A", "L", *_priors(setup, method), **setup.factorize_keywords(method))
        lines += [
            "",
            f"factors = rc.factorize({arguments})",
            f"{method} = factors.solve({_arguments('b', **run.prepared.solve_keywords(setup))})",
        ]
        shown = f"{name} = {{{method}.{name}:.3g}}, residual = {{{method}.residual_norm:.3g}}"
        if setup.known:
            lines.append(f"error = np.linalg.norm({method}.x - x) / np.linalg.norm(x)")
            shown += ", error = {100 * error:.3g}%"
        lines.append(f'print(f"{method}: {shown}", *{method}.warnings)')
    return "\n".join(lines) + "\n"


def curves_csv(scene: Scene, problem: Problem) -> str:
    """Return CSV with the solutions over t, then each method's curves over the parameter and its γ."""
    columns = {"t": problem.t} | ({} if problem.x is None else {"x_exact": problem.x})
    columns |= {f"x_{get_variant(item.solution)}": item.solution.x for item in scene.shown}
    for item in scene.shown:
        path = item.path(scene.curve(item))
        own = {scene.filter.keyword: path.mu, "residual_norm": path.residual_norm, "seminorm": path.seminorm}
        own |= {rule.replace("-", "_"): item.values(rule, path.mu) for rule in dict.fromkeys(("gcv", scene.rule))}
        columns |= {
            f"{name}_{get_variant(item.solution)}": values
            for name, values in (own | {"gamma": item.components.gamma}).items()
        }
    return csv_columns(columns)
