"""This module defines the parsed and checked formula that the rest of regcore uses."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from regcore._util.checks import Array
from regcore.io.formulas.parser import parse_formula
from regcore.io.formulas.tokens import Mistake
from regcore.io.formulas.tree import CONDITIONS, Node, value_of
from regcore.io.formulas.writing import as_latex, as_text

KERNEL = ("s", "t")


@dataclass(frozen=True)
class Formula:
    """A formula keeps its text and its syntax tree, and can be called with arrays for its variables."""

    text: str
    tree: Node
    name: str
    """The name of the formula in messages."""
    letter: str = ""
    """The name of its free parameter, or an empty string if it has none."""

    @classmethod
    def read(cls, text: Any, name: str, variables: Collection[str], *, spare: bool = False) -> "Formula":
        """Parse a formula in `variables`. With `spare`, it may use one more letter as a free parameter."""
        text = str(text) if isinstance(text, Real) else text
        if not isinstance(text, str):
            raise ValueError(f"{name} must be a formula in a string, not {type(text).__name__}.")
        tree, letter = parse_formula(text), ""
        for node in tree.walk():
            if not node.is_variable or node.head in (*variables, letter):
                continue
            if letter or not spare or node.head in (*KERNEL, "x"):
                allowed = " and ".join(filter(None, [*variables, letter])) or "numbers"
                raise Mistake(text, node.place, f"{name} can depend only on {allowed}, and not on {node.head}")
            letter = str(node.head)
        return cls(text, tree, name, letter)

    @property
    def latex(self) -> str:
        return as_latex(self.tree)

    @property
    def equates_s_and_t(self) -> bool:
        """Whether the formula adds, subtracts or compares s and t, so that they must have the same unit."""
        sides = (node.parts for node in self.tree.walk() if node.head in ("+", "-", *CONDITIONS))
        return any(
            {"s", "t"} == left.variables ^ right.variables and left.variables and right.variables
            for left, right in sides
        )

    def text_at(self, value: float) -> str:
        """Return the formula's text with `value` in place of its free parameter."""

        def filled(node: Node) -> Node:
            if node.is_variable and node.head == self.letter:
                return Node(float(value))
            return replace(node, parts=tuple(filled(part) for part in node.parts))

        return as_text(filled(self.tree)) if self.letter else self.text

    def __call__(self, **variables: Any) -> Array:
        """Evaluate the formula on arrays that broadcast together, and refuse any value that is not finite."""
        shape = np.broadcast_shapes(*(np.shape(values) for values in variables.values()))
        values = np.broadcast_to(value_of(self.tree, variables), shape)
        if not (finite := np.isfinite(values)).all():
            first = np.unravel_index(np.argmin(finite), shape)
            where = ", ".join(f"{name} = {np.broadcast_to(at, shape)[first]:.4g}" for name, at in variables.items())
            what = "not a real number" if np.isnan(values[first]) else "infinite"
            raise ValueError(f"{self.name} is {what}" + (f" at {where}. Check it and its ranges." if where else "."))
        return values
