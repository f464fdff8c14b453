"""The options of one solve: checked once, then carried out on a basis."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from regcore import checks
from regcore.checks import Array
from regcore.factorizations.basis import Basis
from regcore.families.filters import FILTERS
from regcore.families.nonnegative import Nonnegative, require_small
from regcore.families.spectral import SpectralFamily
from regcore.operators.model import Model
from regcore.operators.penalty import Penalty
from regcore.solving.doubts.constraint import constraint_doubt
from regcore.solving.doubts.count import count_doubt
from regcore.solving.doubts.noise import noise_doubt
from regcore.solving.doubts.scaling import scaling_doubt
from regcore.solving.doubts.signal import signal_doubt
from regcore.solving.doubts.sketch import sketch_doubt
from regcore.solving.options import Choice
from regcore.solving.rules import RULES, Pick
from regcore.solving.solution import Solution


@dataclass(frozen=True)
class Request:
    A: Model
    L: Penalty
    b: Array
    filter: str
    rule: str
    parameter: float | None
    noise_norm: float | None
    nonnegative: bool

    @classmethod
    def checked(cls, A: Model, L: Penalty, b: Any, choice: Choice) -> "Request":
        mu, k, filter, rule, noise_norm, nonnegative = choice
        b = checks.vector(b, "b", A.shape[0], f"A has {A.shape[0]} rows")
        if mu is not None and k is not None:
            raise ValueError("Give mu or k, not both: mu is for Tikhonov and damping, and k is for truncation.")
        if filter is None:
            filter = "tikhonov" if k is None else "truncated"
        discrete = checks.choice(filter, "filter", FILTERS).discrete
        if (mu if discrete else k) is not None:
            raise ValueError(f"The filter {filter} takes {'k, not mu' if discrete else 'mu, not k'}.")
        parameter: float | None = None
        if k is not None:
            parameter = checks.integer(k, "k", 0)
        elif mu is not None:
            parameter = checks.number(mu, "mu")
        if noise_norm is not None:
            noise_norm = checks.number(noise_norm, "noise_norm")
        if checks.choice(rule, "rule", RULES).needs_noise and noise_norm is None and parameter is None:
            raise ValueError(f"The rule {rule} needs noise_norm, the norm of the noise in b. Give it, or use GCV.")
        if nonnegative:
            if filter != "tikhonov":
                raise ValueError(f"nonnegative=True constrains Tikhonov's problem, so the filter cannot be {filter}.")
            require_small(A, L)
        return cls(A, L, b, filter, rule, parameter, noise_norm, bool(nonnegative))

    def pick(self, family: SpectralFamily) -> Pick:
        if self.parameter is None:
            return RULES[self.rule].pick(family, self.noise_norm)
        if family.filter.discrete and self.parameter > (rank := len(family.gamma)):
            return Pick(rank, f"Only {rank} components stand above rounding errors, so k is {rank}.")
        return Pick(self.parameter)

    def family(self, basis: Basis) -> SpectralFamily:
        return SpectralFamily(basis, self.b, FILTERS[self.filter])

    def solve(self, basis: Basis, method: str) -> Solution:
        A, L, family = self.A, self.L, self.family(basis)
        discrete = family.filter.discrete
        if discrete and (self.parameter or 0) > len(basis.spectrum):
            advice = "Lower k, or raise samples." if basis.samples else "Lower k."
            raise ValueError(f"k is {self.parameter}, but there are only {len(basis.spectrum)} components. {advice}")
        parameter, doubt = self.pick(family)
        solver = Nonnegative(A, L, parameter) if self.nonnegative else None
        if solver:
            x = solver.solve(self.b)
            rho, eta = float(np.linalg.norm(A.times(x[:, None])[:, 0] - self.b)), float(np.linalg.norm(L @ x))
        else:
            path = family.path(parameter, exact=True)
            x, rho, eta = family.solutions(parameter)[:, 0], float(path.rho[0]), float(path.eta[0])

        def doubts() -> list[str]:
            by_rule = self.parameter is None
            # Under the constraint, a sketch serves only to choose μ.
            sketch = sketch_doubt(A, L, family, parameter, method) if basis.samples and (by_rule or not solver) else ""
            blind = by_rule and not (RULES[self.rule].needs_noise or doubt or sketch)
            noise = constraint_doubt(family, parameter, solver, x, rho) if solver else noise_doubt(family, parameter, x)
            count = count_doubt(family, int(parameter)) if discrete and not by_rule else ""
            return [scaling_doubt(L), sketch, count, doubt, signal_doubt(family, parameter) if blind else "", noise]

        mu, k = (None, int(parameter)) if discrete else (float(parameter), None)
        rule = self.rule if self.parameter is None else None
        return Solution(x, mu, k, rho, eta, method, basis.samples, self.filter, rule, family, doubts)
