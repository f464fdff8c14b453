"""This module holds the public entry points `factorize`, `Factorization.solve` and `solve`."""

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
from regcore.core.solving.many import ManyRequests, Solutions
from regcore.core.solving.options import FactorOptions, SolveOptions
from regcore.core.solving.request import Request
from regcore.core.solving.solution import Solution, get_family, get_request, make_solution
from regcore.core.solving.sources import BasisSource, KrylovSource, Source


class Factorization:
    """A factorization holds the part of the work that does not depend on b.

    Get one from `factorize`, not from the constructor. Threads may share it, and it can be pickled to pass it
    between processes that run the same version of regcore.

    Attributes
    ----------
    gamma : ndarray, shape (r,)
        The r finite generalized singular values of (A, L) that were found, descending.

    Examples
    --------
    >>> import regcore as rc
    >>> factors = rc.factorize([[1, 0], [0, 1]])
    >>> [factors.solve(b, mu=1).x.round(6) for b in ([2, 4], [6, 8])]
    [array([1., 2.]), array([3., 4.])]
    """

    def __init__(self, A: Model, L: Penalty, method: str, source: Source) -> None:
        self._A, self._L, self._method, self._source = A, L, method, source

    def __repr__(self) -> str:
        return f"<Factorization by {self._method} of a {self._A.shape[0]} × {self._A.shape[1]} problem>"

    @property
    def gamma(self) -> Array:
        """The finite generalized singular values of (A, L), as a vector in descending order.

        For "auto" they are those of its largest basis so far. "krylov" has none, and raises ValueError.
        """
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
        """Return the regularized solution for one right-hand side.

        Parameters
        ----------
        b : array_like, shape (m,)
            The data. An image may keep its shape, and is read row by row.
        mu : float, optional
            The regularization parameter μ ≥ 0. The penalty is weighted by its square.
            Without `mu` or `k`, `rule` chooses.
        k : int, optional
            The number of components that truncation keeps beside the null space of L, or the number of steps of CGLS.
            It cannot be given with `mu`.
        filter : {"tikhonov", "truncated", "damped", "cgls"}, optional
            The weight of the component with the generalized singular value γ: γ² / (γ² + μ²) for "tikhonov", 1 for the
            first k and then 0 for "truncated", and γ / (γ + μ) for "damped". "cgls" stops CGLS after k steps.
            The default is "truncated" with `k`, and otherwise "tikhonov".
            The method "krylov" takes only "tikhonov" and "cgls".
        rule : str, optional
            The rule that chooses μ or k where neither is given:

            - "robust-gcv": robust generalized cross-validation [1]_, the default except as below.
            - "gcv": plain generalized cross-validation.
            - "gml": generalized maximum likelihood [2]_. It does not apply under x ≥ 0 or the 1-norm.
            - "lcurve": the corner of the L-curve.
            - "discrepancy": the parameter at which ‖A x − b‖ meets `noise_norm`.
            - "quasi-optimality": the parameter at which L x changes least.
            - "ncp": the residual nearest to white noise, by its normalized cumulative periodogram.
            - "contin": the largest μ whose misfit is within chance of the least, after [3]_. It needs x ≥ 0 and the
              2-norm, and is the default there if the constraint alone holds back half the components and μ → 0
              is cheap.
            - "bic": Schwarz's criterion. It needs the 1-norm, and is the default there unless ADMM is the solver.
            - "guarded-gcv": robust GCV's first minimum from above, or plain GCV's next one where that can be trusted.
              It is the default for a blur with a measured point spread function, and for the 1-norm under ADMM.
        noise_norm : float, optional
            The 2-norm of the noise in b, which the rule "discrepancy" needs.
        nonnegative : bool, optional
            Whether to minimize over x ≥ 0, False by default. It needs the filter "tikhonov".
        norm : {2, 1}, optional
            The norm of the penalty, 2 by default. With 1 the penalty is μ² ‖L x‖₁, which is total variation with first
            differences or `gradient`, and favours a sparse x with L = I. It needs the filter "tikhonov".
        x0 : float or array_like, shape (n,), optional
            A guess of x, which may keep the shape of its image. The penalty is then on L (x − x0).

        Returns
        -------
        Solution
            The solution `x`, of shape (n,), with the parameter that was used, its norms and its `warnings`.

        Raises
        ------
        ValueError
            If an input is invalid, or the options do not go together.

        References
        ----------
        .. [1] Lukas (2006), for robust GCV.
        .. [2] Wahba (1985), for generalized maximum likelihood.
        .. [3] Provencher (1982), for CONTIN.

        Examples
        --------
        >>> import regcore as rc
        >>> rc.factorize([[3, 0], [0, 1]]).solve([6, 1], k=2).x.round(6)
        array([2., 1.])
        """
        choice = SolveOptions(mu, k, filter, rule, noise_norm, nonnegative, norm, x0)
        return self._solve_request(Request.checked(self._A, self._L, b, choice))

    def solve_many(
        self,
        B: ArrayLike,
        *,
        mu: ArrayLike | None = None,
        k: ArrayLike | None = None,
        filter: str | None = None,
        rule: str | None = None,
        noise_norm: ArrayLike | None = None,
        nonnegative: bool = False,
        norm: int = 2,
        x0: ArrayLike | None = None,
    ) -> Solutions:
        """Solve for each column of B, as a loop over `solve` would.

        On a basis, with a given parameter or the rules "robust-gcv", "gcv" and "gml", the columns are solved together
        and many times faster. Any other case loops. For many columns, "auto" factorizes a large A exactly.

        Parameters
        ----------
        B : array_like, shape (m, r)
            The right-hand sides, one in each column. Images may be stacked along the last axis.
        mu, k, noise_norm : float or array_like of shape (r,), optional
            As for `solve`, with one value for all columns or one for each. Without `mu` or `k`, the rule chooses a
            parameter for each column.
        filter, rule, nonnegative, norm, x0 : optional
            As for `solve`, and the same for all columns.

        Returns
        -------
        Solutions
            An object with `x` of shape (n, r) and `mu` of shape (r,). Its item j is the `Solution` of column j, which
            has the warnings.

        Raises
        ------
        ValueError
            If an input is invalid, or the options do not go together.

        Examples
        --------
        >>> import regcore as rc
        >>> many = rc.factorize([[1, 0], [0, 1]]).solve_many([[2, 6], [4, 8]], mu=1)
        >>> many.x[:, 1].round(6), round(many[1].residual_norm, 6)
        (array([3., 4.]), 5.0)
        """
        # mu, k and noise_norm may still be arrays here.
        choice = SolveOptions._make([mu, k, filter, rule, noise_norm, nonnegative, norm, x0])
        return prepare_many(self, B, choice).solve_all()

    def _solve_request(self, request: Request) -> Solution:
        return make_solution(request, self._source.family(request))


def _check_priors(augment: Any, L: Penalty) -> Array:
    """Check `augment`, and return the nonzero columns that it adds to the subspace of RGSVD."""
    if isinstance(augment, str):
        checks.choice(augment, "augment", {"null": None})
        return L.inverse.null_space
    priors, n = checks.real_array(augment, "augment"), L.shape[1]
    if priors.ndim not in (1, 2) or len(priors) != n:
        raise ValueError(f"augment has shape {priors.shape}, but each of its columns must have the {n} entries of x.")
    priors = priors.reshape(n, -1)
    return priors[:, np.any(priors, axis=0)]


def _factorize(A: Model, L: Penalty, options: FactorOptions) -> Factorization:
    method, samples, augment, power_iterations, seed = options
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
        extra.append(_check_priors(augment, L))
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
    A : array_like, sparse matrix or linear operator, shape (m, n)
        The model. It may also be a memory map, a PyLops operator or a Dask array.
    L : array_like, sparse matrix or linear operator, shape (p, n), optional
        The penalty, of any rank, such as ``derivative(n, 2)``. The default is the identity.
    method : {"auto", "csvd", "cgsvd", "rsvd", "rgsvd", "krylov"}, optional
        "csvd" takes the SVD of the standard form, and "cgsvd" the generalized SVD of (A, L). Both are exact.
        "rsvd" and "rgsvd" are their randomized versions, which work on a sketch of A. "krylov" solves the full
        problem by products alone, anew for each b. The default, "auto", is exact on small problems. On large ones
        it doubles a sketch until the solution settles, or turns to "krylov".
    samples : int, optional
        The size l of the sketch, 50 by default. "auto" starts from it, or from 25. Exact methods ignore it.
    augment : "null" or array_like, shape (n, q) or (n,), optional
        Vectors to add to the subspace of "rgsvd": the null space of L, or the columns of the array.
    power_iterations : int, optional
        The number of power iterations, 0 by default. Each sharpens the sketch for two more block products with A.
    seed : int or None, optional
        The seed of the sketch and of Krylov's random probes, 0 by default. None draws a fresh one.

    Returns
    -------
    Factorization
        An object whose method `solve` takes b.

    Raises
    ------
    ValueError
        If an input is invalid, or the options do not go together.

    References
    ----------
    .. [1] Xiang and Zou: Algorithm 1 for the standard form, 2 for "rsvd" and 3 for "rgsvd".
    .. [2] Van Loan (1985), for the CS decomposition in "cgsvd".

    Examples
    --------
    >>> import regcore as rc
    >>> rc.factorize([[3, 0], [0, 1]]).gamma.round(6)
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
    """Minimize ‖A x − b‖² + μ² ‖L x‖², choosing μ from the data unless it is given.

    Where several x are minimal, the one of least norm is returned. For many b, see `Factorization.solve_many`.

    Parameters
    ----------
    A : array_like, sparse matrix or linear operator, shape (m, n)
        The model. It may also be a memory map, a PyLops operator or a Dask array.
    b : array_like, shape (m,)
        The data. An image may keep its shape, and is read row by row.
    L : array_like, sparse matrix or linear operator, shape (p, n), optional
        The penalty, of any rank, such as ``derivative(n, 2)``. The default is the identity.
    method : {"auto", "csvd", "cgsvd", "rsvd", "rgsvd", "krylov"}, optional
        "csvd" takes the SVD of the standard form, and "cgsvd" the generalized SVD of (A, L). Both are exact.
        "rsvd" and "rgsvd" are their randomized versions, which work on a sketch of A. "krylov" solves the full
        problem by products alone, anew for each b. The default, "auto", is exact on small problems. On large ones
        it doubles a sketch until the solution settles, or turns to "krylov".
    samples : int, optional
        The size l of the sketch, 50 by default. "auto" starts from it, or from 25. Exact methods ignore it.
    augment : "null" or array_like, shape (n, q) or (n,), optional
        Vectors to add to the subspace of "rgsvd": the null space of L, or the columns of the array.
    power_iterations : int, optional
        The number of power iterations, 0 by default. Each sharpens the sketch for two more block products with A.
    seed : int or None, optional
        The seed of the sketch and of Krylov's random probes, 0 by default. None draws a fresh one.
    mu : float, optional
        The regularization parameter μ ≥ 0. The penalty is weighted by its square. Without `mu` or `k`, `rule` chooses.
    k : int, optional
        The number of components that truncation keeps beside the null space of L, or the number of steps of CGLS.
        It cannot be given with `mu`.
    filter : {"tikhonov", "truncated", "damped", "cgls"}, optional
        The weight of the component with the generalized singular value γ: γ² / (γ² + μ²) for "tikhonov", 1 for the
        first k and then 0 for "truncated", and γ / (γ + μ) for "damped". "cgls" stops CGLS after k steps. The default
        is "truncated" with `k`, and otherwise "tikhonov". The method "krylov" takes only "tikhonov" and "cgls".
    rule : str, optional
        The rule that chooses μ or k where neither is given:

        - "robust-gcv": robust generalized cross-validation [1]_, the default except as below.
        - "gcv": plain generalized cross-validation.
        - "gml": generalized maximum likelihood [2]_. It does not apply under x ≥ 0 or the 1-norm.
        - "lcurve": the corner of the L-curve.
        - "discrepancy": the parameter at which ‖A x − b‖ meets `noise_norm`.
        - "quasi-optimality": the parameter at which L x changes least.
        - "ncp": the residual nearest to white noise, by its normalized cumulative periodogram.
        - "contin": the largest μ whose misfit is within chance of the least, after [3]_. It needs x ≥ 0 and the
          2-norm, and is the default there if the constraint alone holds back half the components and μ → 0 is cheap.
        - "bic": Schwarz's criterion. It needs the 1-norm, and is the default there unless ADMM is the solver.
        - "guarded-gcv": robust GCV's first minimum from above, or plain GCV's next one where that can be trusted.
          It is the default for a blur with a measured point spread function, and for the 1-norm under ADMM.
    noise_norm : float, optional
        The 2-norm of the noise in b, which the rule "discrepancy" needs.
    nonnegative : bool, optional
        Whether to minimize over x ≥ 0, False by default. It needs the filter "tikhonov".
    norm : {2, 1}, optional
        The norm of the penalty, 2 by default. With 1 the penalty is μ² ‖L x‖₁, which is total variation with first
        differences or `gradient`, and favours a sparse x with L = I. It needs the filter "tikhonov".
    x0 : float or array_like, shape (n,), optional
        A guess of x, which may keep the shape of its image. The penalty is then on L (x − x0).

    Returns
    -------
    Solution
        The solution `x`, of shape (n,), with the parameter that was used, its norms and its `warnings`.

    Raises
    ------
    ValueError
        If an input is invalid, or the options do not go together.

    References
    ----------
    .. [1] Lukas (2006), for robust GCV.
    .. [2] Wahba (1985), for generalized maximum likelihood.
    .. [3] Provencher (1982), for CONTIN.

    Examples
    --------
    >>> import regcore as rc
    >>> rc.solve([[1, 0], [0, 1]], [2, 4], mu=1).x.round(6)
    array([1., 2.])

    Without `mu`, a rule chooses it:

    >>> problem = rc.problems.shaw(64)
    >>> solution = rc.solve(problem.A, rc.add_noise(problem.b, 1e-3, seed=0))
    >>> solution.rule, solution.x.shape
    ('robust-gcv', (64,))
    """
    model = as_model(A)
    penalty = as_penalty(L, model.shape[1])
    # Checked first, so that a bad option does not wait for a slow factorization.
    request = Request.checked(model, penalty, b, SolveOptions(mu, k, filter, rule, noise_norm, nonnegative, norm, x0))
    return _factorize(model, penalty, FactorOptions(method, samples, augment, power_iterations, seed))._solve_request(
        request
    )


def prepare_many(factors: Factorization, B: Any, choice: SolveOptions) -> ManyRequests:
    """Check B and the options, and return the requests without solving them."""
    return ManyRequests.checked(factors._source, factors._A, factors._L, B, choice)


def solve_with(factors: Factorization, b: Array, choice: SolveOptions, **fields: Any) -> Solution:
    """Solve with fields of the request for which `Factorization.solve` has no keyword."""
    return factors._solve_request(replace(Request.checked(factors._A, factors._L, b, choice), **fields))


def solve_again(factors: Factorization, solution: Solution, **changes: Any) -> Solution:
    """Solve for the same data with another rule or parameter, reusing what has been solved so far."""
    request = replace(get_request(solution), **changes)
    family = get_family(solution).for_another_rule()
    return factors._solve_request(request) if family is None else make_solution(request, family)
