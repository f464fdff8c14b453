"""From tokens to a tree. From loose to tight: or, and, comparisons, sums, products, signs, powers.

What people read in two ways, such as 1/2t or e^-st, is refused.
"""

from collections.abc import Callable

from regcore._util.formats import counted
from regcore.io.formulas.functions import FUNCTIONS
from regcore.io.formulas.tokens import Mistake, Token, tokenize
from regcore.io.formulas.tree import CONDITIONS, Node

MOST_DEPTH, MOST_PARTS, MOST_SLOW = 50, 200, 4
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")


def _is_number(node: Node) -> bool:
    return isinstance(node.head, float) or (node.head == "negative" and _is_number(node.parts[0]))


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.tokens, self.at = text, list(tokenize(text)), 0
        self.depth, self.in_bars = 0, False

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def mistake(self, what: str, token: Token | None = None) -> Mistake:
        return Mistake(self.text, (token or self.next).place, what)

    def take(self, *signs: str) -> str:
        """The next sign, if it is one of these."""
        if self.next.kind != "sign" or self.next.text not in signs:
            return ""
        self.at += 1
        return self.tokens[self.at - 1].text

    def limit(self, depth: int) -> int:
        if depth > MOST_DEPTH:
            raise self.mistake(f"A formula may be {MOST_DEPTH} brackets or operations deep, and this one is deeper")
        return depth

    def node(self, head: str, *parts: Node) -> Node:
        return Node(head, parts, depth=self.limit(1 + max(part.depth for part in parts)))

    def nested(self, read: Callable[[], Node]) -> Node:
        self.depth = self.limit(self.depth + 1)
        found = read()
        self.depth -= 1
        return found

    def factor_follows(self) -> bool:
        """With no sign of multiplication before it."""
        opens = self.next.text == "(" or (self.next.text == "|" and not self.in_bars)
        after_a_bracket = self.tokens[self.at - 1].text == ")" and not self.next.tight
        return opens or self.next.kind in ("name", "function") or (self.next.kind == "number" and after_a_bracket)

    def whole(self) -> Node:
        if self.next.kind == "end":
            raise ValueError("The formula is empty.")
        found = self.either()
        if self.next.kind != "end":
            raise self.unexpected()
        nodes = list(found.walk())
        if len(nodes) > MOST_PARTS:
            raise ValueError(f"A formula may have {MOST_PARTS} numbers, letters and operations, and this one has more.")
        if sum(node.head in FUNCTIONS and FUNCTIONS[str(node.head)].slow for node in nodes) > MOST_SLOW:
            raise ValueError(f"A formula may call expint, airy and Bessel functions of any order {MOST_SLOW} times.")
        return found

    def unexpected(self) -> Mistake:
        if self.next.kind == "number":
            return self.mistake("A sign such as * or ^ is missing before this number")
        if self.next.text == ",":
            return self.mistake("Decimals take a point, and a condition is a factor, as in (t < s) exp(t - s)")
        return self.mistake("This closes nothing")

    def either(self) -> Node:
        found = self.both()
        while self.take("or"):
            found = self.node("or", found, self.both())
        return found

    def both(self) -> Node:
        found = self.comparison()
        while self.take("and"):
            found = self.node("and", found, self.comparison())
        return found

    def comparison(self) -> Node:
        """0 < t < s means both. Each link holds its middle once more, so chains stop at two."""
        left = self.sum()
        if not (sign := self.take(*COMPARISONS)):
            return left
        if left.head == "*" and left.parts[1].is_variable and left.parts[0].variables >= {"s", "t"}:
            raise self.mistake(
                "A condition is a factor in brackets, as in (t < s) exp(t - s)", self.tokens[self.at - 1]
            )
        middle = self.sum()
        found = self.node(sign, left, middle)
        if sign := self.take(*COMPARISONS):
            if any(node.head in COMPARISONS for node in middle.walk()):
                raise self.mistake("Write these comparisons apart, with and")
            found = self.node("and", found, self.node(sign, middle, self.sum()))
        if self.next.text in COMPARISONS:
            raise self.mistake("Write these comparisons apart, with and")
        return found

    def sum(self) -> Node:
        found = self.product()
        while sign := self.take("+", "-"):
            found = self.node(sign, found, self.product())
        return found

    def product(self) -> Node:
        found = self.signed()
        while True:
            if self.take("/"):
                found = self.node("/", found, self.denominator(found))
            elif self.take("*") or self.factor_follows():
                found = self.node("*", found, self.signed())
            else:
                return found

    def denominator(self, numerator: Node) -> Node:
        """It takes the letters that touch it, as in s/2pi and 1/st."""
        plain, found = self.next.kind in ("number", "name"), self.signed()
        while self.factor_follows() and self.next.tight:
            fraction = _is_number(numerator) and _is_number(found) and self.next.text != "pi"
            if fraction or not plain or self.next.kind != "name":
                raise self.mistake("This could stand above or below the line, so add brackets or a *")
            found = self.node("*", found, self.power())
        return found

    def signed(self) -> Node:
        if self.take("-"):
            return self.node("negative", self.nested(self.signed))
        return self.nested(self.signed) if self.take("+") else self.power()

    def power(self) -> Node:
        base = self.atom()
        if not self.take("^"):
            return base
        first, exponent = self.next, self.nested(self.signed)
        clear = first.text == "(" or (first.kind == "number" and base.head != "e" and not _is_number(base))
        touches_a_name = self.next.tight and self.next.kind == "name"
        if (touches_a_name and not clear) or (first.text != "(" and self.runs_on(base, exponent)):
            raise self.mistake("This could belong to the exponent or not, so add brackets")
        return self.node("^", base, exponent)

    def touching(self, *signs: str) -> Token | None:
        """What follows one of these signs, where that comes next with no space on either side."""
        if self.next.text not in signs or not self.next.tight:
            return None
        return after if (after := self.tokens[self.at + 1]).tight else None

    def runs_on(self, base: Node, exponent: Node) -> bool:
        """As in e^-t/s, s^1/3 and s^3/2, but not in s^2/2."""
        if base.head == "e":
            after = self.touching("*", "/")
            return after is not None and after.kind in ("name", "number") and after.text != "e"
        size = exponent.parts[0].head if exponent.head == "negative" else exponent.head
        if not isinstance(size, float) or not (after := self.touching("/")) or after.kind != "number":
            return False
        return size == 1 or (size % 2 == 1 and after.text == "2")

    def atom(self) -> Node:
        token = self.next
        if self.take("("):
            return self.enclosed(token, ")")[0]
        if self.take("|"):
            [inside] = self.enclosed(token, "|")
            if inside.head in CONDITIONS or not inside.variables:
                raise self.mistake("These bars seem to be something else, so write abs( ) or the word or", token)
            return self.node("abs", inside)
        if token.kind in ("sign", "end"):
            raise self.mistake("A number, a letter or a bracket is missing")
        self.at += 1
        if token.kind == "function":
            return self.nested(lambda: self.call(token))
        return Node(float(token.text) if token.kind == "number" else token.text, place=token.place)

    def enclosed(self, opening: Token, closing: str, *, several: bool = False) -> list[Node]:
        outside, self.in_bars = self.in_bars, closing == "|"
        found = [self.nested(self.either)]
        while several and self.take(","):
            found.append(self.nested(self.either))
        if not self.take(closing):
            unclosed = self.next.kind == "end" or self.next.text == ")"
            raise self.mistake("This is never closed", opening) if unclosed else self.unexpected()
        self.in_bars = outside
        return found

    def call(self, name: Token) -> Node:
        """As in sin(t), sin 2t, ln|t| and sin²t."""
        exponent = None
        if self.take("^"):
            if self.next.kind != "number" or float(self.next.text) <= 0:
                raise self.mistake("Write this power after the brackets of the function")
            exponent = self.atom()
        opening = self.next
        arguments = self.enclosed(opening, ")", several=True) if self.take("(") else [self.bare_argument(name)]
        if len(arguments) != (wanted := FUNCTIONS[name.text].arguments):
            raise self.mistake(f"{name.text} takes {counted(wanted, 'argument')}, not {len(arguments)}", name)
        found = self.node(name.text, *arguments)
        return self.node("^", found, exponent) if exponent else found

    def bare_argument(self, name: Token) -> Node:
        if self.next.text == "|":
            found = self.atom()
            unclear = self.next.text == "^"
        elif name.text == "sqrt":
            found = self.power()
            unclear = self.next.kind == "name"
        else:
            found = self.power()
            while self.next.kind == "name":
                found = self.node("*", found, self.power())
            after = self.touching("*", "/")
            touches = (after and after.kind != "function") or (self.next.text == "(" and self.next.tight)
            unclear = bool(touches) or (not found.variables and self.next.text in ("(", "*", "/"))
        if unclear:
            raise self.mistake(f"This could belong to the argument of {name.text} or not, so add brackets")
        return found


def parse_formula(text: str) -> Node:
    return _Parser(text).whole()
