"""This module turns the arguments of `explore` into its page."""

from dataclasses import replace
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
from regcore.studies.lab import Lab
from regcore.studies.setup import SKETCH_ENTRIES, suited_to_matrix
from regcore.ui.reports.page import Page
from regcore.ui.reports.views import explore_html
from regcore.ui.views.explore.content import State

TITLE = "Your problem"


def _user_matrix(A: Any, b: Any, L: Any, x: Any) -> UserMatrix:
    """Check the arguments of `explore`, and collect them in a `UserMatrix`."""
    model = as_model(A) if is_operator(A) else checks.matrix(A, "A")
    (m, n), penalty = model.shape, None if L is None else as_penalty(L, model.shape[1])
    b = None if b is None else checks.flattened(b, "b", m, f"A has {m} rows", get_data_shape(A))
    x = None if x is None else checks.flattened(x, "x", n, f"A has {n} columns", penalty.image_shape if penalty else ())
    return UserMatrix("arrays", model, b, x, penalty)


def _of_problem(problem: Problem, b: Any, L: Any, x: Any) -> UserMatrix:
    """Convert a `Problem` to a `UserMatrix`, with its grids if they fit A. A given b or x replaces its own."""
    user_matrix = _user_matrix(problem.A, b, L, problem.x if x is None else x)
    if b is None and x is None:
        # The problem's b counts as measured data unless it equals A x.
        made = user_matrix.x is not None and np.allclose(
            user_matrix.A @ user_matrix.x, np.ravel(problem.b), rtol=1e-9, atol=0
        )
        user_matrix = user_matrix if made else _user_matrix(problem.A, problem.b, L, problem.x)
    m, n = user_matrix.A.shape
    if (np.shape(problem.s), np.shape(problem.t)) != ((m,), (n,)) or (np.diff(problem.t) <= 0).any():
        return user_matrix
    t = np.asarray(problem.t, float)
    return replace(user_matrix, t=t, s=np.asarray(problem.s, float), log_t=bool(t[0] > 0) and spans_decades(t))


def explore_arrays(A: Any, b: Any, L: Any, x: Any) -> Page:
    """Build the page that `explore` returns."""
    user_matrix = _of_problem(A, b, L, x) if isinstance(A, Problem) else _user_matrix(A, b, L, x)
    # A cache would make the caller's arrays read-only.
    lab, setup = Lab(Cache(0)), suited_to_matrix(user_matrix)
    setup = replace(setup, samples=max(1, min(setup.samples, *setup.shape, SKETCH_ENTRIES // max(setup.shape))))
    methods = ("rgsvd",) if lab.refusal(setup, "cgsvd") else ("cgsvd", "rgsvd")
    return Page(TITLE, explore_html(lab, State(setup, methods, "overview", 1, 50, (), None), TITLE))
