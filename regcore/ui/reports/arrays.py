"""This module turns the arguments of `explore` and `compare` into their pages."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from regcore._util import checks
from regcore.core.operators.catalogue import as_penalty
from regcore.core.operators.external import is_operator
from regcore.core.operators.model import as_model, get_data_shape
from regcore.plots.measurements import spans_decades
from regcore.problems.own import UserMatrix
from regcore.problems.problem import Problem
from regcore.studies.cache import Cache
from regcore.studies.comparison import Outcome, smallest_match, with_gaps
from regcore.studies.lab import Lab
from regcore.studies.setup import OWN, SKETCH_ENTRIES, Setup, suited_to_matrix
from regcore.ui.reports.page import Page
from regcore.ui.reports.views import compare_html, explore_html
from regcore.ui.views.compare import STUDIES, write_title
from regcore.ui.views.explore.content import State

TITLE = "Your problem"


def _user_matrix(
    A: Any, b: Any, L: Any, x: Any, shape: tuple[int, ...], order: Any, data_shape: tuple[int, ...]
) -> UserMatrix:
    """Check the arguments of `explore`, and collect them in a `UserMatrix`."""
    model = as_model(A) if is_operator(A) else checks.matrix(A, "A")
    (m, n), penalty = model.shape, None if L is None else as_penalty(L, model.shape[1])
    b = None if b is None else checks.flattened(b, "b", m, f"A has {m} rows", data_shape)
    cells = penalty.image_shape if penalty else ()
    # The penalty of a colour image has a shape too, but its channels are no layers.
    if not shape and penalty and len(cells) == len(penalty.axes) in (2, 3):
        shape = cells[:: 1 if order == "C" else -1]
    if x is not None:
        x = checks.real_array(x, "x")
        if not shape and not cells and x.ndim in (2, 3) and min(x.shape) > 1 and x.size == n:
            shape = x.shape
        x = x.ravel(order) if x.shape == shape else checks.flattened(x, "x", n, f"A has {n} columns", shape or cells)
    return UserMatrix(
        "arrays", model, b, x, penalty, shape=shape, order=order, data_shape=data_shape if len(data_shape) == 2 else ()
    )


def _of_problem(problem: Problem, b: Any, L: Any, x: Any, shape: tuple[int, ...], order: Any) -> UserMatrix:
    """Convert a `Problem` to a `UserMatrix`, with its grids if they fit A. A given b or x replaces its own."""
    own, data_shape = getattr(problem, "image_shape", ()), getattr(problem, "data_shape", ())
    # A third axis that the data share holds colours.
    grid = shape or (own if len(data_shape) == 2 else ()), "C" if own and not shape else order, data_shape
    user_matrix = _user_matrix(problem.A, b, L, problem.x if x is None else x, *grid)
    if b is None and x is None:
        # The problem's b counts as measured data unless it equals A x.
        made = user_matrix.x is not None and np.allclose(
            user_matrix.A @ user_matrix.x, np.ravel(problem.b), rtol=1e-9, atol=0
        )
        user_matrix = user_matrix if made else _user_matrix(problem.A, problem.b, L, problem.x, *grid)
    m, n = user_matrix.A.shape
    if (np.shape(problem.s), np.shape(problem.t)) != ((m,), (n,)) or (np.diff(problem.t) <= 0).any():
        return user_matrix
    t = np.asarray(problem.t, float)
    return replace(user_matrix, t=t, s=np.asarray(problem.s, float), log_t=bool(t[0] > 0) and spans_decades(t))


def _make_setup(A: Any, b: Any, L: Any, x: Any, shape: Any = None, order: Any = "C") -> Setup:
    checks.choice(order, "order", {"C": None, "F": None})
    if shape is not None and np.ndim(shape) != 1:
        raise ValueError(f"shape must be the sides of a map or a volume, such as (40, 30), not {shape!r}.")
    sides = () if shape is None else tuple(checks.integer(side, "each side in shape", 2) for side in shape)
    if isinstance(A, Problem):
        user_matrix = _of_problem(A, b, L, x, sides, order)
    else:
        user_matrix = _user_matrix(A, b, L, x, sides, order, get_data_shape(A))
    cells, stored = user_matrix.L.image_shape if user_matrix.L else (), sides[:: 1 if order == "C" else -1]
    if sides and len(cells) > 1 and cells != stored:
        raise ValueError(
            f"L was made for the shape {cells}, but shape={sides} in order {order} needs one for {stored}."
        )
    # Without L the penalty is the identity, as in `solve`, and RGSVD is the paper's plain one.
    setup = replace(suited_to_matrix(user_matrix), penalty="identity" if L is None else OWN, priors="none")
    return replace(setup, samples=max(1, min(setup.samples, *setup.shape, SKETCH_ENTRIES // max(setup.shape))))


def explore_arrays(A: Any, b: Any, L: Any, x: Any, shape: Any, order: Any) -> Page:
    """Build the page that `explore` returns."""
    # A cache would make the caller's arrays read-only.
    lab, setup = Lab(Cache(0)), _make_setup(A, b, L, x, shape, order)
    methods = tuple(lab.require_some(setup, ("cgsvd", "rgsvd"))[0])
    return Page(TITLE, explore_html(lab, State(setup, methods, "overview", 1, 50, (), None), TITLE))


@dataclass(frozen=True)
class Comparison(Page):
    """The result of `compare` is a page of the study of l, with its conclusion.

    Attributes
    ----------
    summary : str
        One sentence that says how small l can be and how much time that saves, or why no l is enough.
    samples : int or None
        The least l of those tried from which RGSVD stays within 1% of the exact solution, or None.
    warnings : list of str
        The warnings of that exact solution.
    """

    summary: str
    samples: int | None
    warnings: list[str]
    _results: list[Outcome] = field(repr=False)


def compare_arrays(A: Any, b: Any, L: Any, x: Any) -> Comparison:
    """Build the page that `compare` returns."""
    setup, question = _make_setup(A, b, L, x), STUDIES["samples"]
    steps = question.steps(Lab(Cache(0)), setup)
    if not steps:
        raise ValueError(Lab(Cache(0)).refusal(setup, "krylov"))
    results = [step.compute() for step in steps]
    answer, judged = question.answer(results), with_gaps(results)
    match = smallest_match(judged, "rgsvd")
    summary, samples = answer.verdict.replace("**", ""), match.setup.samples if match else None
    return Comparison(
        write_title(setup), compare_html(setup, answer), summary, samples, list(judged[0].warnings), judged
    )
