"""This module defines the syntax tree of a formula, and evaluates it on arrays."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from regcore.io.formulas.functions import CONSTANTS, FUNCTIONS

ARITHMETIC = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power, "negative": np.negative}
CONDITIONS: dict[str, Any] = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
CONDITIONS |= {"==": np.equal, "!=": np.not_equal, "and": np.logical_and, "or": np.logical_or}


@dataclass(frozen=True)
class Node:
    """A number or a name has no parts. Otherwise the head is a function, or a key of ARITHMETIC or CONDITIONS."""

    head: str | float
    parts: tuple["Node", ...] = ()
    place: int = field(default=0, compare=False)
    depth: int = field(default=1, compare=False)

    def walk(self) -> Iterator["Node"]:
        """Yield this node and all below it, parents first."""
        yield self
        for part in self.parts:
            yield from part.walk()

    def substitute(self, meanings: Mapping[str, str | float]) -> "Node":
        """Return the tree with other names, or with numbers, in place of these variables."""
        if self.is_variable:
            return replace(self, head=meanings.get(str(self.head), self.head))
        return replace(self, parts=tuple(part.substitute(meanings) for part in self.parts))

    @property
    def is_variable(self) -> bool:
        return not self.parts and isinstance(self.head, str) and self.head not in CONSTANTS

    @property
    def variables(self) -> set[str]:
        return {str(node.head) for node in self.walk() if node.is_variable}


def _evaluate(node: Node, values: Mapping[str, Any]) -> tuple[Any, Any]:
    """Return a node's value, and a mask of where a false condition forces it to 0, or None.

    (t < s) / sqrt(s - t) is 0 / NaN beyond the diagonal, and its author means 0.
    """
    head = node.head
    if not isinstance(head, str):
        return np.float64(head), None
    if not node.parts:
        return np.float64(CONSTANTS[head]) if head in CONSTANTS else values[head], None
    parts, masks = zip(*(_evaluate(part, values) for part in node.parts), strict=True)
    if head in CONDITIONS:
        holds = CONDITIONS[head](*parts)
        return holds.astype(float), ~holds
    if head in FUNCTIONS:
        result = FUNCTIONS[head].compute(*parts)
        return result, result == 0 if FUNCTIONS[head].switches else None
    result = ARITHMETIC[head](*parts)
    switches = [mask for mask in {"*": masks, "/": masks[:1], "negative": masks}.get(head, ()) if mask is not None]
    if not switches:
        return result, None
    off = switches[0] | switches[-1]
    return np.where(off, 0.0, result), off


def value_of(node: Node, values: Mapping[str, Any]) -> Any:
    """Evaluate a tree. The result may hold NaN or infinity, and is not broadcast to the shape of all variables."""
    with np.errstate(all="ignore"):
        return _evaluate(node, values)[0]
