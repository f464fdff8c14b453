"""This module defines the parsed and checked formula that the rest of regcore uses."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from regcore.io.formulas.declarations import Declarations, find_declarations
from regcore.io.formulas.evaluated import Evaluated, PythonFunction
from regcore.io.formulas.parser import parse_part
from regcore.io.formulas.tokens import Mistake
from regcore.io.formulas.tree import CONDITIONS, Node, value_of
from regcore.io.formulas.writing import as_latex, as_text

KERNEL = ("s", "t")
MOST_CHARACTERS = 1000
"""The length of the longest formula. It is a rule of thumb."""


def _rename_letters(text: str, letters: Sequence[str], name: str, variables: Sequence[str]) -> dict[str, str]:
    """Return the variable that each of the head's own letters stands for. s and t alone keep their meaning."""
    if set(letters) <= set(KERNEL):
        return {}
    if len(letters) != len(variables):
        raise Mistake(text, 0, f"{name} must have {len(variables)} letters in its brackets, not {len(letters)}")
    return dict(zip(letters, variables, strict=True))


def _evaluate_constants(text: str, declarations: Declarations) -> dict[str, float]:
    """Return the value of each constant, which may use those before it."""
    values: dict[str, float] = {}
    for name, part in declarations.constants.items():
        tree = parse_part(text, part, declarations.constants)[0].substitute(values)
        if unknown := next((node for node in tree.walk() if node.is_variable), None):
            raise Mistake(text, unknown.place, f"{name} must be a number, and cannot depend on {unknown.head}")
        if not np.isfinite(value := value_of(tree, {})):
            raise Mistake(text, part.start, f"{name} is not a finite number")
        values[name] = float(value)
    return values


def _is_negated(node: Node) -> bool:
    return node.head == "negative" or (node.head in ("*", "/") and _is_negated(node.parts[0]))


@dataclass(frozen=True)
class Formula(Evaluated):
    """A formula keeps its text, and its syntax tree in the standard variables."""

    text: str
    tree: Node
    name: str
    letter: str = ""
    """The name of its free parameter, or an empty string if it has none."""
    aliases: Mapping[str, str] = field(default_factory=dict, compare=False)
    """The variables for which the text has letters of its own, by those letters."""
    notice: str = ""

    @classmethod
    def read(
        cls, text: Any, name: str, variables: Sequence[str], *, spare: bool = False, beside: "Formula | None" = None
    ) -> "Formula":
        """Parse a formula in `variables`. With `spare`, it may use one more letter as a free parameter.

        It may call t as the kernel that it stands `beside` does.
        """
        text = str(text) if isinstance(text, Real) else text
        if not isinstance(text, str):
            raise ValueError(f"{name} must be a formula in a string, not {type(text).__name__}.")
        if len(text) > MOST_CHARACTERS:
            raise ValueError(f"A formula may have {MOST_CHARACTERS:,} characters, and this one has {len(text):,}.")
        declarations, letter = find_declarations(text), ""
        aliases = _rename_letters(text, declarations.letters, name, variables)
        own = [*aliases] or [*variables]
        if beside and not aliases:
            aliases = {alias: "t" for alias, variable in beside.aliases.items() if variable == "t"}
        if clash := next((constant for constant in declarations.constants if constant in own), None):
            raise Mistake(text, declarations.constants[clash].start, f"{clash} is a variable, so it takes no value")
        meanings: dict[str, str | float] = {**aliases, **_evaluate_constants(text, declarations)}
        tree, readings = parse_part(text, declarations.body, meanings)
        for node in tree.walk():
            if not node.is_variable or node.head in (*own, *meanings, letter):
                continue
            if letter or not spare or node.head in (*KERNEL, "x"):
                allowed = " and ".join(filter(None, [*own, letter])) or "numbers"
                advice = f" (a constant gets its value after a comma, as in {node.head} = 2)"
                advice = advice if variables and node.head not in (*KERNEL, "x", "y") else ""
                raise Mistake(text, node.place, f"{name} can depend only on {allowed}, and not on {node.head}", advice)
            letter = str(node.head)
        notices = [f"{name} was read as {as_text(tree)}, with {' and '.join(readings)}. Brackets settle that."]
        notices = notices if readings else []
        if letter == "j":
            notices.append("j was read as a real parameter, since a formula cannot be complex.")
        if declarations.letters == ("t", "s"):
            notices.append("s is the variable of b and t that of x, whatever their order in the brackets.")
        return cls(text, tree.substitute(meanings), name, letter, aliases, " ".join(notices))

    @property
    def latex(self) -> str:
        return as_latex(self.tree)

    def _find(self, *heads: str) -> Iterator[Node]:
        return (node for node in self.tree.walk() if node.head in heads)

    @property
    def equates_s_and_t(self) -> bool:
        """Whether the formula adds, subtracts or compares s and t, so that they must have the same unit."""
        sides = (node.parts for node in self._find("+", "-", *CONDITIONS))
        return any(
            {"s", "t"} == left.variables ^ right.variables and left.variables and right.variables
            for left, right in sides
        )

    @property
    def compares_s_and_t(self) -> bool:
        """Whether the formula compares t with s or subtracts them. A difference of logarithms is only their ratio."""
        for node in self._find("+", "-", "min", "max"):
            left, right = node.parts
            subtracts = node.head != "+" or _is_negated(left) != _is_negated(right)
            of_logs = all(any(part.head in ("ln", "log10", "log2") for part in side.walk()) for side in node.parts)
            if (
                subtracts
                and not of_logs
                and sorted("".join(sorted(side.variables & {*KERNEL})) for side in node.parts) == [*KERNEL]
            ):
                return True
        return any(node.variables >= {*KERNEL} for node in self._find(*CONDITIONS, "heaviside"))

    def text_at(self, value: float) -> str:
        """Return a text that stands on its own, with `value` in place of the free parameter."""
        return as_text(self.tree.substitute({self.letter: float(value)})) if self.letter or self.aliases else self.text

    def evaluate(self, **variables: Any) -> Any:
        return value_of(self.tree, variables)


def read_function(given: Any, name: str, variables: Sequence[str], beside: Evaluated | None = None) -> Evaluated:
    """Return a Python function, or the formula in a text, as a function of these variables."""
    if callable(given):
        return PythonFunction(given, name)
    return Formula.read(given, name, variables, beside=beside if isinstance(beside, Formula) else None)
