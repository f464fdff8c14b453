"""Compute what the lessons show."""

from dataclasses import dataclass, replace

import numpy as np

from regcore._util.checks import Array
from regcore.core.factorizations.orthogonal import column_norms, thin_qr
from regcore.core.factorizations.sketch import Sampling, Sketcher
from regcore.core.families.spectral import SpectralFamily, as_spectral
from regcore.core.operators.model import as_model
from regcore.core.solving.rules import RULES
from regcore.core.solving.solution import get_family
from regcore.studies.lab import Lab, Run
from regcore.studies.setup import Setup
from regcore.studies.trials import Trials, trials


def exact_solution(run: Run) -> Array:
    assert run.problem.x is not None
    return run.problem.x


def sign_changes(vector: Array) -> int:
    return int(np.sum(np.diff(np.sign(vector[vector != 0])) != 0))


def leading_vectors(run: Run, count: int = 3) -> Array:
    """Return the null vectors of L, then the first solution vectors, each scaled to a largest entry of 1."""
    basis = as_spectral(get_family(run.solution)).basis
    vectors = np.hstack([basis.X0, basis.X])[:, :count]
    return vectors / vectors[np.abs(vectors).argmax(axis=0), range(count)]


@dataclass(frozen=True)
class ErrorSplit:
    """This holds relative norms, one for each parameter. As vectors, bias and noise add up to the total error."""

    bias: Array
    noise: Array
    total: Array


def error_split(run: Run, parameters: Array) -> ErrorSplit:
    """Split the error at each parameter into regularization bias and propagated noise."""
    family, x = as_spectral(get_family(run.solution)), exact_solution(run)
    clean = SpectralFamily(family.basis, run.problem.b, family.filter)
    noise = column_norms(family.solutions(parameters) - clean.solutions(parameters)) / np.linalg.norm(x)
    return ErrorSplit(clean.errors(parameters, x), noise, family.errors(parameters, x))


def rule_trials(lab: Lab, setup: Setup, count: int) -> dict[str, Trials]:
    """Return each parameter rule's errors over `count` noise draws."""

    def build() -> dict[str, Trials]:
        return {rule: trials(lab, replace(setup, rule=rule), "csvd", count) for rule in RULES}

    return lab.cache.get(("rule trials", setup, count), build)


@dataclass(frozen=True)
class SketchSteps:
    """This holds the intermediate results of a randomized SVD."""

    rows: Array
    """The sketch Y = Ω A."""
    Q: Array
    values: Array
    """The singular values of A Q."""
    exact_values: Array
    captured: Array
    """The norm ‖Qᵀ vᵢ‖ for each right singular vector vᵢ of A."""
    missed: float
    """The relative error ‖A − A Q Qᵀ‖ / ‖A‖, in the Frobenius norm."""


def sketch_steps(lab: Lab, setup: Setup) -> SketchSteps:
    """Run the steps of Algorithm 2 on A, with the Ω that RGSVD draws for this setup."""
    plain = lab.run(replace(setup, penalty="identity"), "csvd")
    A, basis = plain.problem.A, as_spectral(get_family(plain.solution)).basis
    Y = Sketcher(as_model(A), Sampling(setup.samples, 0, setup.sketch)).mix(setup.samples)
    Q = thin_qr(Y)[0]
    B = A @ Q
    missed = float(np.linalg.norm(A - B @ Q.T) / np.linalg.norm(A))
    return SketchSteps(Y.T, Q, np.linalg.svd(B, compute_uv=False), basis.gamma, column_norms(Q.T @ basis.X), missed)
