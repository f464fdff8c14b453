"""A user's own operator is checked here before it is trusted."""

from collections.abc import Callable
from typing import Any

import numpy as np

from regcore._util import checks
from regcore._util.checks import Array
from regcore._util.randomness import Stream, generator

PROBES = 3
"""The number of random vectors on which an operator is tested. It is a rule of thumb."""
MATCHED = 1e-4
"""The relative mismatch of two products that is put down to rounding, as in single precision. It is a rule of thumb."""
WRONG = 0.5
"""The relative mismatch in the dot test above which a transpose is refused. It is a rule of thumb."""

Product = Callable[[Array], Array]


class MissingProduct(ValueError):
    """The operator does not implement the product that was asked for."""

    pass


def is_operator(value: Any) -> bool:
    return hasattr(value, "matmat") or hasattr(value, "matvec")


def checked_product(product: Any, name: str) -> Array:
    """Return a product as a float array, or raise ValueError if it is not real and finite."""
    product = np.asarray(product)
    checks.require_real(product.dtype, name)
    if not np.isfinite(product).all():
        raise ValueError(f"A product with {name} contains NaN or infinity. Remove or replace such entries in {name}.")
    return product.astype(float, copy=False)


class CheckedProduct:
    """Multiply by an operator or by its transpose, and check each result.

    SciPy makes a block product by passing columns of shape (n, 1) to `matvec`. Code for flat vectors fails on those, or
    silently works along the wrong axis. So blocks are used only once they have agreed with a flat vector.
    """

    def __init__(self, operator: Any, name: str, *, transposed: bool = False) -> None:
        prefix = "r" if transposed else ""
        self._name, self._method = name, f"{prefix}matvec"
        self._by_vector = getattr(operator, self._method, None)
        self._by_block = getattr(operator, f"{prefix}matmat", None)
        self._rows, columns = (int(side) for side in (operator.shape[::-1] if transposed else operator.shape))
        self.probes = generator(int(transposed), Stream.PROBE).standard_normal((columns, PROBES))
        self.products = self._products_of_probes()

    def _call(self, multiply: Any, argument: Array) -> Array:
        try:
            if multiply is None:
                raise NotImplementedError
            with np.errstate(invalid="ignore"):
                # Some operators work in place, and some return a buffer that they use again.
                product = np.array(multiply(argument.copy()))
        except NotImplementedError:
            raise MissingProduct(f"{self._name} has no {self._method}.") from None
        except (ArithmeticError, AssertionError, AttributeError, LookupError, TypeError, ValueError) as error:
            raise ValueError(
                f"The {self._method} of {self._name} must take {len(argument):,} values to {self._rows:,}, but failed: "
                f"{type(error).__name__}: {error}"
            ) from error
        if product.size != self._rows * (argument.size // len(argument)):
            raise ValueError(
                f"The {self._method} of {self._name} must return {self._rows:,} values, not {product.size:,}."
            )
        return checked_product(product, self._name).reshape(self._rows, -1)

    def _products_of_probes(self) -> Array:
        """Multiply the random probes, and settle whether the vector or the block product is to be used."""
        if self._by_vector is None:
            return self(self.probes)
        try:
            first = self._call(self._by_vector, self.probes[:, 0])[:, 0]
        except ValueError as failure:
            return self._by_blocks_alone(failure)
        try:
            products = self._call(self._by_block, self.probes)
            if np.linalg.norm(products[:, 0] - first) <= MATCHED * np.linalg.norm(first):
                return products
        except ValueError:
            pass
        self._by_block = None
        return np.column_stack([first, self(self.probes[:, 1:])])

    def _by_blocks_alone(self, failure: ValueError) -> Array:
        """Retry with block products only. A SciPy operator has a matvec and an rmatvec even if it was given neither."""
        self._by_vector = None
        try:
            return self(self.probes)
        except ValueError:
            raise failure from failure.__cause__

    def __call__(self, X: Array) -> Array:
        if not X.shape[1]:
            return np.empty((self._rows, 0))
        if self._by_vector is None or (self._by_block is not None and X.shape[1] > 1):
            return self._call(self._by_block, X)
        return np.hstack([self._call(self._by_vector, column) for column in X.T])


class DotTest:
    """Measure how far ⟨A x, y⟩ is from ⟨x, Aᵀy⟩, relative to their size, over a few random x and y."""

    def __init__(self, forward: CheckedProduct, backward: CheckedProduct) -> None:
        true, given = backward.probes.T @ forward.products, backward.products.T @ forward.probes
        size = min(np.linalg.norm(true), np.linalg.norm(given)) or 1e-300
        self.gap = float(np.linalg.norm(given - true)) / float(size)
        factor = float(np.sum(given * true) / (np.sum(true * true) or 1.0))
        only_scaled = factor != 0 and np.linalg.norm(given - factor * true) < 0.3 * np.linalg.norm(given - true)
        self._how = f"it is about {factor:.3g} times that" if only_scaled else f"the dot test is off by {self.gap:.1%}"
        self._only_scaled = only_scaled
        if not only_scaled and self.gap > WRONG:
            self._how = "⟨Ax, y⟩ and ⟨x, Aᵀy⟩ are far apart"

    @property
    def refusal(self) -> str:
        """The error message for a transpose that is too wrong to use, or ""."""
        if self.gap <= WRONG:
            return ""
        return f"The rmatvec of A is not the transpose of its matvec: {self._how}. Correct it."

    @property
    def warning(self) -> str:
        """The warning for a transpose that is off by more than rounding, or ""."""
        if self.gap <= MATCHED:
            return ""
        if self.refusal:
            return f"{self.refusal} This solution did without it."
        if self._only_scaled:
            return f"The rmatvec of A is not quite the transpose of its matvec: {self._how}. Correct its factor."
        return (
            f"The rmatvec of A is only near the transpose of its matvec: {self._how}. That is usual for projectors in "
            "tomography, and x may then be a little off the true minimum. For any other operator, check the rmatvec."
        )
