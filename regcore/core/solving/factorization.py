"""The public door: `factorize`, `Factorization.solve` and `solve`."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from regcore._util import checks
from regcore._util.arguments import MatrixOrOperator
from regcore._util.checks import Array
from regcore.core.factorizations.methods import BUILDERS, METHOD_NAMES, METHODS
from regcore.core.factorizations.sketch import DEFAULT_SAMPLES, Sampling
from regcore.core.operators.catalogue import as_penalty
from regcore.core.operators.model import Model, as_model
from regcore.core.operators.penalty import Penalty
from regcore.core.solving.adaptive import FIRST_SAMPLES, AdaptiveSource
from regcore.core.solving.options import FactorOptions, SolveOptions
from regcore.core.solving.request import Request
from regcore.core.solving.solution import Solution, get_family, get_request, make_solution
from regcore.core.solving.sources import BasisSource, KrylovSource, Source


class Factorization:
    """The part of the work that does not depend on b. Made by `factorize`."""

    def __init__(self, A: Model, L: Penalty, method: str, source: Source) -> None:
        self._A, self._L, self._method, self._source = A, L, method, source

    def __repr__(self) -> str:
        return f"<Factorization by {self._method} of a {self._A.shape[0]} × {self._A.shape[1]} problem>"

    @property
    def gamma(self) -> Array:
        """The finite generalized singular values, descending. For "auto", those of its largest basis so far."""
        return self._source.gamma

    def solve(
        self,
        b: ArrayLike,
        *,
        mu: float | None = None,
        k: int | None = None,
        filter: str | None = None,
        rule: str | None = None,
        noise_norm: float | None = None,
        nonnegative: bool = False,
        norm: int = 2,
        x0: ArrayLike | None = None,
    ) -> Solution:
        """The regularized solution for one right-hand side.

        Parameters
        ----------
        mu, k
            The parameter, by hand: the penalty is μ² ‖L x‖², and k counts the components beside the null space
            of L. Without either, `rule` chooses.
        filter
            "tikhonov", "truncated", "damped", or "cgls", which stops after k steps. The default is "truncated" with
            k, and otherwise "tikhonov".
        rule
            "robust-gcv", "gcv", "gml", "lcurve", "discrepancy", "quasi-optimality" or "ncp"; also "contin" under
            x ≥ 0, "bic" for the 1-norm, and "guarded-gcv" for images. The default is the one that suits the problem.
        noise_norm
            The norm of the noise in b, which "discrepancy" needs.
        nonnegative
            Minimize over x ≥ 0.
        norm
            1 makes the penalty μ² ‖L x‖₁: total variation with differences or `gradient`, and sparsity with L = I.
        x0
            A guess of x. The penalty is then on L (x − x0).
        """
        choice = SolveOptions(mu, k, filter, rule, noise_norm, nonnegative, norm, x0)
        return self._answer(Request.checked(self._A, self._L, b, choice))

    def _answer(self, request: Request) -> Solution:
        return make_solution(request, self._source.family(request))


def _priors(augment: Any, L: Penalty) -> Array:
    if isinstance(augment, str):
        checks.choice(augment, "augment", {"null": None})
        return L.inverse.null_space
    priors, n = checks.real_array(augment, "augment"), L.shape[1]
    if priors.ndim not in (1, 2) or len(priors) != n:
        raise ValueError(f"augment has shape {priors.shape}, but each of its columns must have the {n} entries of x.")
    priors = priors.reshape(n, -1)
    return priors[:, np.any(priors, axis=0)]


def _factorize(A: Model, L: Penalty, plan: FactorOptions) -> Factorization:
    method, samples, augment, power_iterations, seed = plan
    checks.choice(method, "method", METHOD_NAMES)
    if samples is None:
        samples = FIRST_SAMPLES if method == "auto" else DEFAULT_SAMPLES
    sampling = Sampling.checked(samples, power_iterations, seed)
    if augment is not None and method != "rgsvd":
        raise ValueError(f"augment enlarges the subspace of rgsvd, but the method is {method}. Use rgsvd, or drop it.")
    if method == "auto":
        return Factorization(A, L, method, AdaptiveSource(A, L, sampling))
    if method == "krylov":
        return Factorization(A, L, method, KrylovSource(sampling.seed))
    extra: list[Any] = [sampling] if METHODS[method].randomized else []
    if augment is not None:
        extra.append(_priors(augment, L))
    return Factorization(A, L, method, BasisSource(BUILDERS[method](A, L, *extra), method))


def factorize(
    A: MatrixOrOperator,
    L: MatrixOrOperator | None = None,
    *,
    method: str = "auto",
    samples: int | None = None,
    augment: ArrayLike | None = None,
    power_iterations: int = 0,
    seed: int | None = 0,
) -> Factorization:
    """Factorize the pair (A, L) once, for any number of right-hand sides, filters and rules.

    Parameters
    ----------
    A
        A dense or sparse matrix, a memory map, a SciPy or PyLops linear operator, or a Dask array.
    L
        None for the identity, a matrix or operator of any shape and rank, or `derivative(...)` and its like.
    method
        "auto", the exact "csvd" or "cgsvd", the randomized "rsvd" or "rgsvd", or "krylov", which solves the full
        problem by products alone, anew for each b.
    samples
        The size l of the sketch: 50 by default, and for "auto" the size to start from. Exact methods ignore it.
    augment
        For "rgsvd": "null" adds the null space of L to the subspace, and an n × q array adds its columns.
    power_iterations
        Each sharpens the sketch at the cost of two more block products.
    seed
        Of the sketch. None draws a fresh one.

    Examples
    --------
    >>> factorize([[3, 0], [0, 1]]).gamma
    array([3., 1.])
    """
    model = as_model(A)
    return _factorize(
        model, as_penalty(L, model.shape[1]), FactorOptions(method, samples, augment, power_iterations, seed)
    )


def solve(
    A: MatrixOrOperator,
    b: ArrayLike,
    L: MatrixOrOperator | None = None,
    *,
    method: str = "auto",
    samples: int | None = None,
    augment: ArrayLike | None = None,
    power_iterations: int = 0,
    seed: int | None = 0,
    mu: float | None = None,
    k: int | None = None,
    filter: str | None = None,
    rule: str | None = None,
    noise_norm: float | None = None,
    nonnegative: bool = False,
    norm: int = 2,
    x0: ArrayLike | None = None,
) -> Solution:
    """Minimize ‖A x − b‖² + μ² ‖L x‖². The keywords are those of `factorize` and `Factorization.solve`.

    Where several x do that, the one of least norm is returned.

    Examples
    --------
    >>> solve([[1, 0], [0, 1]], [2, 4], mu=1).x
    array([1., 2.])
    """
    model = as_model(A)
    penalty = as_penalty(L, model.shape[1])
    # Checked first, so that a bad option does not wait for a slow factorization.
    request = Request.checked(model, penalty, b, SolveOptions(mu, k, filter, rule, noise_norm, nonnegative, norm, x0))
    return _factorize(model, penalty, FactorOptions(method, samples, augment, power_iterations, seed))._answer(request)


def solve_again(factors: Factorization, solution: Solution, **changes: Any) -> Solution:
    """For the same data, with another rule or parameter. What has been solved so far is used again."""
    request = replace(get_request(solution), **changes)
    family = get_family(solution).for_another_rule()
    return factors._answer(request) if family is None else make_solution(request, family)
