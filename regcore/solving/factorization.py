"""The public door: `factorize`, `Factorization.solve` and `solve`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from regcore import checks
from regcore.arguments import Matrix, MatrixOrOperator
from regcore.checks import Array
from regcore.factorizations.basis import Basis
from regcore.factorizations.methods import METHOD_NAMES, METHODS
from regcore.factorizations.sketch import DEFAULT_SAMPLES, Sampling
from regcore.operators.catalogue import as_penalty
from regcore.operators.model import Model, as_model
from regcore.operators.penalty import Penalty
from regcore.solving.adaptive import FIRST_SAMPLES, Ladder
from regcore.solving.options import Choice, Plan
from regcore.solving.request import Request
from regcore.solving.rules import DEFAULT_RULE
from regcore.solving.solution import Solution


class Factorization:
    """The part of the work that does not depend on b. Made by `factorize`."""

    def __init__(self, A: Model, L: Penalty, method: str, source: Basis | Ladder) -> None:
        self._A, self._L, self._method, self._source = A, L, method, source

    def __repr__(self) -> str:
        return f"<Factorization by {self._method} of a {self._A.shape[0]} × {self._A.shape[1]} problem>"

    @property
    def gamma(self) -> Array:
        """The finite generalized singular values, descending. For "auto", those of its largest basis so far."""
        return (self._source.rungs[-1] if isinstance(self._source, Ladder) else self._source).spectrum

    def solve(
        self,
        b: ArrayLike,
        *,
        mu: float | None = None,
        k: int | None = None,
        filter: str | None = None,
        rule: str = DEFAULT_RULE,
        noise_norm: float | None = None,
        nonnegative: bool = False,
    ) -> Solution:
        """The regularized solution for one right-hand side.

        Parameters
        ----------
        mu, k
            The parameter, by hand: the penalty is μ² ‖L x‖², and k counts the components beside the null space
            of L. Without either, `rule` chooses.
        filter
            "tikhonov", "truncated" or "damped". The default is "truncated" with k, and otherwise "tikhonov".
        rule
            "robust-gcv", "gcv", "gml", "lcurve", "discrepancy", "quasi-optimality" or "ncp".
        noise_norm
            The norm of the noise in b, which "discrepancy" needs.
        nonnegative
            Minimize over x ≥ 0. The rule chooses μ on the problem without that constraint.
        """
        choice = Choice(mu, k, filter, rule, noise_norm, nonnegative)
        return self._answer(Request.checked(self._A, self._L, b, choice))

    def _answer(self, request: Request) -> Solution:
        if not isinstance(self._source, Ladder):
            return request.solve(self._source, self._method)
        basis = self._source.settle(request)
        return request.solve(basis, "csvd" if basis.samples is None else "rsvd")


def _priors(augment: Any, L: Penalty) -> Array:
    if isinstance(augment, str):
        checks.choice(augment, "augment", {"null": None})
        return L.inverse.null_space
    priors, n = checks.real_array(augment, "augment"), L.shape[1]
    if priors.ndim not in (1, 2) or len(priors) != n:
        raise ValueError(f"augment has shape {priors.shape}, but each of its columns must have the {n} entries of x.")
    priors = priors.reshape(n, -1)
    return priors[:, np.any(priors, axis=0)]


def _factorize(A: Model, L: Penalty, plan: Plan) -> Factorization:
    method, samples, augment, power_iterations, seed = plan
    checks.choice(method, "method", METHOD_NAMES)
    if samples is None:
        samples = FIRST_SAMPLES if method == "auto" else DEFAULT_SAMPLES
    sampling = Sampling.checked(samples, power_iterations, seed)
    if augment is not None and method != "rgsvd":
        raise ValueError(f"augment enlarges the subspace of rgsvd, but the method is {method}. Use rgsvd, or drop it.")
    if method == "auto":
        return Factorization(A, L, method, Ladder(A, L, sampling))
    extra: list[Any] = [sampling] if METHODS[method].randomized else []
    if augment is not None:
        extra.append(_priors(augment, L))
    return Factorization(A, L, method, METHODS[method].build(A, L, *extra))


def factorize(
    A: MatrixOrOperator,
    L: Matrix | None = None,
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
        None for the identity, a dense or sparse matrix of any shape and rank, or `derivative(...)` and its like.
    method
        "auto", the exact "csvd" or "cgsvd", or the randomized "rsvd" or "rgsvd".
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
    return _factorize(model, as_penalty(L, model.shape[1]), Plan(method, samples, augment, power_iterations, seed))


def solve(
    A: MatrixOrOperator,
    b: ArrayLike,
    L: Matrix | None = None,
    *,
    method: str = "auto",
    samples: int | None = None,
    augment: ArrayLike | None = None,
    power_iterations: int = 0,
    seed: int | None = 0,
    mu: float | None = None,
    k: int | None = None,
    filter: str | None = None,
    rule: str = DEFAULT_RULE,
    noise_norm: float | None = None,
    nonnegative: bool = False,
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
    request = Request.checked(model, penalty, b, Choice(mu, k, filter, rule, noise_norm, nonnegative))
    return _factorize(model, penalty, Plan(method, samples, augment, power_iterations, seed))._answer(request)
