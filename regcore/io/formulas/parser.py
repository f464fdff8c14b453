"""This module parses tokens into a syntax tree by recursive descent.

From lowest to highest, the precedence is: or, and, comparisons, sums, products, signs, powers.

What people read in two ways, such as 1/2t or e^-st, is refused. With a space in it, as in e^-s t, the factor
stands apart, and the parser notes that it was read so.
"""

from collections.abc import Callable, Collection

from regcore._util.formats import counted
from regcore.io.formulas.functions import FUNCTIONS
from regcore.io.formulas.tokens import Mistake, Token, tokenize
from regcore.io.formulas.tree import CONDITIONS, Node

MOST_DEPTH, MOST_PARTS, MOST_SLOW = 50, 200, 4
"""The limits on a formula's depth, nodes and calls of slow functions. They are rules of thumb."""
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")


def _is_number(node: Node) -> bool:
    return isinstance(node.head, float) or (node.head == "negative" and _is_number(node.parts[0]))


class _Parser:
    """The parser has one method for each level of precedence. A token is `tight` if no space precedes it."""

    def __init__(self, text: str, part: slice, declared: Collection[str]) -> None:
        self.text, self.tokens, self.at = text, list(tokenize(text, part, declared)), 0
        self.readings: list[str] = []
        """The choices that were made where people differ."""
        self.depth, self.in_bars = 0, False

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def mistake(self, what: str, token: Token | None = None) -> Mistake:
        return Mistake(self.text, (token or self.next).place, what)

    def note(self, where: str) -> None:
        self.readings.append(f"what starts at character {self.next.place + 1} {where}")

    def take(self, *signs: str) -> str:
        """Consume and return the next token if it is one of `signs`. Otherwise return an empty string."""
        if self.next.kind != "sign" or self.next.text not in signs:
            return ""
        self.at += 1
        return self.tokens[self.at - 1].text

    def check_depth(self, depth: int) -> int:
        """Return `depth`, or refuse it if it exceeds MOST_DEPTH."""
        if depth > MOST_DEPTH:
            raise self.mistake(f"A formula may be {MOST_DEPTH} brackets or operations deep, and this one is deeper")
        return depth

    def node(self, head: str, *parts: Node) -> Node:
        return Node(head, parts, depth=self.check_depth(1 + max(part.depth for part in parts)))

    def parse_nested(self, read: Callable[[], Node]) -> Node:
        """Call `read` one level deeper, within the limit on recursion."""
        self.depth = self.check_depth(self.depth + 1)
        found = read()
        self.depth -= 1
        return found

    def factor_follows(self) -> bool:
        """Return whether the next token starts a factor with no multiplication sign before it."""
        opens = self.next.text == "(" or (self.next.text == "|" and not self.in_bars)
        after_a_bracket = self.tokens[self.at - 1].text == ")" and not self.next.tight
        return opens or self.next.kind in ("name", "function") or (self.next.kind == "number" and after_a_bracket)

    def parse(self) -> Node:
        """Parse the whole formula, and check the limits on its size."""
        if self.next.kind == "end":
            raise self.mistake("This part is empty") if self.text.strip() else ValueError("The formula is empty.")
        found = self.parse_or()
        if self.next.kind != "end":
            raise self.unexpected()
        nodes = list(found.walk())
        if len(nodes) > MOST_PARTS:
            raise ValueError(f"A formula may have {MOST_PARTS} numbers, letters and operations, and this one has more.")
        if sum(node.head in FUNCTIONS and FUNCTIONS[str(node.head)].slow for node in nodes) > MOST_SLOW:
            raise ValueError(f"A formula may call expint, airy and Bessel functions of any order {MOST_SLOW} times.")
        return found

    def unexpected(self) -> Mistake:
        """Return the error for a token that cannot continue the formula."""
        if self.next.kind == "number":
            return self.mistake("A sign such as * or ^ is missing before this number")
        if self.next.text == ",":
            return self.mistake("Decimals take a point, and a condition is a factor, as in (t < s) exp(t - s)")
        return self.mistake("This closes nothing")

    def parse_or(self) -> Node:
        found = self.parse_and()
        while self.take("or"):
            found = self.node("or", found, self.parse_and())
        return found

    def parse_and(self) -> Node:
        found = self.parse_comparison()
        while self.take("and"):
            found = self.node("and", found, self.parse_comparison())
        return found

    def parse_comparison(self) -> Node:
        """Parse a comparison, where 0 < t < s means 0 < t and t < s.

        Each link repeats its middle operand, so a chain may have only two links.
        """
        left = self.parse_sum()
        if not (sign := self.take(*COMPARISONS)):
            return left
        if left.head == "*" and left.parts[1].is_variable and left.parts[0].variables >= {"s", "t"}:
            raise self.mistake(
                "A condition is a factor in brackets, as in (t < s) exp(t - s)", self.tokens[self.at - 1]
            )
        middle = self.parse_sum()
        found = self.node(sign, left, middle)
        if sign := self.take(*COMPARISONS):
            if any(node.head in COMPARISONS for node in middle.walk()):
                raise self.mistake("Write these comparisons apart, with and")
            found = self.node("and", found, self.node(sign, middle, self.parse_sum()))
        if self.next.text in COMPARISONS:
            raise self.mistake("Write these comparisons apart, with and")
        return found

    def parse_sum(self) -> Node:
        found = self.parse_product()
        while sign := self.take("+", "-"):
            found = self.node(sign, found, self.parse_product())
        return found

    def parse_product(self) -> Node:
        found = self.parse_signed()
        while True:
            if self.take("/"):
                found = self.node("/", found, self.parse_denominator(found))
            elif self.take("*") or self.factor_follows():
                found = self.node("*", found, self.parse_signed())
            else:
                return found

    def parse_denominator(self, numerator: Node) -> Node:
        """Parse a denominator, with the letters that follow it without a space, as in s/2pi and 1/st."""
        first, found = self.next, self.parse_signed()
        plain = first.kind in ("number", "name")
        while self.factor_follows() and self.next.tight:
            fraction = _is_number(numerator) and _is_number(found) and self.next.text != "pi"
            if fraction or not plain or self.next.kind != "name":
                raise self.mistake("This could stand above or below the line, so add brackets or a *")
            found = self.node("*", found, self.parse_power())
        # Nobody puts the exponential of 1/sqrt(2pi) exp(-t^2), or of 1/2 exp(-t), below the line.
        if self.factor_follows() and first.kind != "function" and self.next.text not in ("exp", "e"):
            self.note("above the line")
        return found

    def parse_signed(self) -> Node:
        if self.take("-"):
            return self.node("negative", self.parse_nested(self.parse_signed))
        return self.parse_nested(self.parse_signed) if self.take("+") else self.parse_power()

    def parse_power(self) -> Node:
        base = self.parse_atom()
        if not self.take("^"):
            return base
        first, exponent = self.next, self.parse_nested(self.parse_signed)
        clear = first.text == "(" or (first.kind == "number" and base.head != "e" and not _is_number(base))
        touches_a_name = self.next.tight and self.next.kind == "name"
        if (touches_a_name and not clear) or (first.text != "(" and self.is_exponent_ambiguous(base, exponent)):
            raise self.mistake("This could belong to the exponent or not, so add brackets")
        is_exponential = base.head == "e" or (_is_number(base) and (bool(exponent.variables) or self.next.tight))
        goes_on = self.factor_follows() or (self.next.text == "/" and base.head == "e")
        if first.text != "(" and goes_on and (is_exponential or exponent.variables) and self.next.text != "e":
            self.note("outside the exponent")
        return self.node("^", base, exponent)

    def peek_past(self, *signs: str) -> Token | None:
        """Return the token after the next, if the next is one of `signs` with no space on either side."""
        if self.next.text not in signs or not self.next.tight:
            return None
        return after if (after := self.tokens[self.at + 1]).tight else None

    def is_exponent_ambiguous(self, base: Node, exponent: Node) -> bool:
        """Return whether it is unclear where an exponent ends, as in e^-t/s, s^1/3 and s^3/2, but not in s^2/2."""
        if base.head == "e":
            after = self.peek_past("*", "/")
            return after is not None and after.kind in ("name", "number") and after.text != "e"
        size = exponent.parts[0].head if exponent.head == "negative" else exponent.head
        if not isinstance(size, float) or not (after := self.peek_past("/")) or after.kind != "number":
            return False
        return size == 1 or (size % 2 == 1 and after.text == "2")

    def parse_atom(self) -> Node:
        """Parse a number, a name, a call, or an expression in brackets or bars."""
        token = self.next
        if self.take("("):
            return self.parse_enclosed(token, ")")[0]
        if self.take("|"):
            [inside] = self.parse_enclosed(token, "|")
            if inside.head in CONDITIONS or not inside.variables:
                raise self.mistake("These bars seem to be something else, so write abs( ) or the word or", token)
            return self.node("abs", inside)
        if token.kind in ("sign", "end"):
            raise self.mistake("A number, a letter or a bracket is missing")
        self.at += 1
        if token.kind == "function":
            return self.parse_nested(lambda: self.parse_call(token))
        return Node(float(token.text) if token.kind == "number" else token.text, place=token.place)

    def parse_enclosed(self, opening: Token, closing: str, *, several: bool = False) -> list[Node]:
        """Parse up to and including `closing`. With `several`, commas may separate expressions."""
        outside, self.in_bars = self.in_bars, closing == "|"
        found = [self.parse_nested(self.parse_or)]
        while several and self.take(","):
            found.append(self.parse_nested(self.parse_or))
        if not self.take(closing):
            unclosed = self.next.kind == "end" or self.next.text == ")"
            raise self.mistake("This is never closed", opening) if unclosed else self.unexpected()
        self.in_bars = outside
        return found

    def parse_call(self, name: Token) -> Node:
        """Parse a function call, as in sin(t), sin 2t, ln|t| and sin²t."""
        exponent = None
        if self.take("^"):
            if self.next.kind != "number" or float(self.next.text) <= 0:
                raise self.mistake("Write this power after the brackets of the function")
            exponent = self.parse_atom()
        opening = self.next
        arguments = (
            self.parse_enclosed(opening, ")", several=True) if self.take("(") else [self.parse_bare_argument(name)]
        )
        if len(arguments) != (wanted := FUNCTIONS[name.text].arguments):
            raise self.mistake(f"{name.text} takes {counted(wanted, 'argument')}, not {len(arguments)}", name)
        found = self.node(name.text, *arguments)
        return self.node("^", found, exponent) if exponent else found

    def parse_bare_argument(self, name: Token) -> Node:
        """Parse an argument that has no brackets, and refuse it if its end is unclear."""
        if self.next.text == "|":
            found = self.parse_atom()
            unclear = self.next.text == "^"
        elif name.text == "sqrt":
            found = self.parse_power()
            unclear = self.next.kind == "name"
        else:
            found = self.parse_power()
            while self.next.kind == "name":
                found = self.node("*", found, self.parse_power())
            after = self.peek_past("*", "/")
            touches = (after and after.kind != "function") or (self.next.text == "(" and self.next.tight)
            unclear = bool(touches) or (not found.variables and self.next.text in ("(", "*", "/"))
        if unclear:
            raise self.mistake(f"This could belong to the argument of {name.text} or not, so add brackets")
        return found


def parse_part(text: str, part: slice, declared: Collection[str]) -> tuple[Node, list[str]]:
    """Return the tree of a part of the text, and the choices that were made where people read it in two ways."""
    parser = _Parser(text, part, declared)
    return parser.parse(), parser.readings
