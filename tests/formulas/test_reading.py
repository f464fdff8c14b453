import contextlib
import math
import random

import numpy as np
import pytest
from scipy import special

from regcore.io.formulas.formula import KERNEL, Formula
from regcore.io.formulas.functions import FUNCTIONS
from regcore.io.formulas.tree import ARITHMETIC, CONDITIONS, Node, value_of
from regcore.io.formulas.writing import as_latex, as_text


def parse_formula(text):
    return Formula.read(text, "K", KERNEL).tree


s, t = 0.7, 0.3
READINGS = {
    "s^2 + t**2 - s.^t": s**2 + t**2 - s**t,
    "2.*s./t": 2 * s / t,
    "2pi s t": 2 * math.pi * s * t,
    "2πst": 2 * math.pi * s * t,
    "e^(-s t)": math.exp(-s * t),
    "e^{-st}": math.exp(-s * t),
    "2e-3 + 2e - t": 0.002 + 2 * math.e - t,
    "-s^2": -(s**2),
    "2^3^2": 512,
    "s^-2": s**-2,
    "s⁻² − t³": s**-2 - t**3,
    "st^2": s * t**2,
    "s²t²": (s * t) ** 2,
    "s/2pi + 1/2pi + 1/st": (s + 1) / (2 * math.pi) + 1 / (s * t),
    "exp(-s^2/2t^2)": math.exp(-(s**2) / (2 * t**2)),
    "1/2 t": t / 2,
    "1/sqrt(2pi) exp(t)": math.exp(t) / math.sqrt(2 * math.pi),
    "s - t - 1": s - t - 1,
    "s / t / 2": s / t / 2,
    "|t - s|": s - t,
    "2|t - s||s|": 2 * (s - t) * s,
    "||t - s| - 1|": 1 - (s - t),
    "ln|t - s| s^2/2": math.log(s - t) * s**2 / 2,
    "e^s*e^t + e^s*cos(t) + sin t*cos s": math.exp(s + t) + math.exp(s) * math.cos(t) + math.sin(t) * math.cos(s),
    "sin t / t + besselj(1, s) + besselk(0, s)": math.sin(t) / t + special.jv(1, s) + special.kv(0, s),
    "√(s² − t²) + √t": math.sqrt(s**2 - t**2) + math.sqrt(t),
    "sin 2t cos s": math.sin(2 * t) * math.cos(s),
    "sin²t + cos(t)^2": 1,
    "(s + 1)(t + 1)": (s + 1) * (t + 1),
    "log(e) + log10(100) + Log2(8)": 6,
    "np.exp(s) * np.pi": math.exp(s) * math.pi,
    "K(s, t) = s t": s * t,
    "@(s,t) s.*t": s * t,
    **dict.fromkeys(("K(t, s) = s - t", "K(st) = s - t", "K(s t)=s - t", "@(s t) s - t"), s - t),
    "K(x, y) = xy - y": s * t - t,
    "k(t, tau) = exp(-(t - τ))": math.exp(t - s),
    "K(y, s) = y/s": s / t,
    "kern = @(q, r) q./r;": s / t,
    "K(u, v) = u(1 - v)": s * (1 - t),
    "K(x1, x2) = x1 - x2²": s - t**2,
    "exp(-s/2w^2) - a t, w = 0.5, a = -2w": math.exp(-2 * s) + t,
    "K(x, y) = (x - y)/s; s = 2;": (s - t) / 2,
    "gamma s/I0 + gamma(3) t, where gamma = 3, I0 = pi": 3 * s / math.pi + 2 * t,
    "0 < t < s": 1,
    "0 < s ≤ t": 0,
    "t > s or t < 1 & s ~= t": 1,
    "(t > s) / sqrt(t - s)": 0,
    "ln(t - s) * 2 * heaviside(t - s)": 0,
    "if(t < s, sqrt(s - t), sqrt(t - s))": math.sqrt(s - t),
    "st - min(s, t)": s * t - t,
    "gamma(5) + besselj(2, s) + J0(t) + erf(t)": 24 + special.jv(2, s) + special.j0(t) + math.erf(t),
    "sinc(t)": math.sin(math.pi * t) / (math.pi * t),
}
MISTAKES = {
    "s +": "missing, at the end",
    "exp(s*u)": "not on u, at character 7",
    "exp(s*t": "never closed, at character 4",
    "s)": "closes nothing, at character 2",
    "|s - t": "never closed",
    "sine(t)": "is sin meant",
    "exq(s)": "exq is not known",
    "s.real": "no meaning here, at character 2",
    "__import__('os')": "character 1",
    "s2": "missing before this number",
    "0,5 s": "Decimals take a point",
    "1/2t": "above or below",
    "1/(s+1)(t+1)": "above or below",
    "e^-st": "exponent",
    **dict.fromkeys(("√2t", "cos 2pi(s-t)", "sin pi*t", "cos 2 * s", "sin t/2", "ln|s-t|^2"), "the argument of"),
    **dict.fromkeys(("s^3/2", "|s-t|^-1/2", "e^-t/s", "e^-s*t"), "exponent"),
    **dict.fromkeys(("H(s-t)", "θ(s-t)", "delta(s-t)"), "no function here"),
    **dict.fromkeys(("exp(t-s) t<s", "exp(t-s), t<s"), "condition is a factor"),
    **dict.fromkeys(("|2|s|-t|", "(s<t)|(t<1)|(s>0)"), "bars seem"),
    "I0 exp(-s t)": "Bessel",
    "exp(i s t)": "is real",
    **dict.fromkeys(("exp(1j*s*t)", "1.0j s t"), "is complex"),
    "K(x, y) = x t": "only on x and y, and not on t",
    "K(x, y, z) = x y": "2 letters",
    "K(x, x) = x": "declared twice",
    "a s t, a = 2s": "cannot depend on s",
    "a s t, a = 1/0": "not a finite number",
    "a s t, a =": "empty",
    "s t, t = 2": "is a variable",
    "e s t, e = 2": "meaning already",
    "s = t": "no meaning",
    "cost": r"is cos\(t\) meant",
    "\\exp(s)": "LaTeX",
    "s" + "⁹" * 400: "too large",
    "+".join(["(" + "+".join("s" * 30) + ")"] * 4): "200 numbers",
    "+".join(["airy(s t)"] * 5): "4 times",
    "sin^-1(t)": "after the brackets",
    "min(s)": "takes 2 arguments",
    "1e999": "too large",
    " ": "empty",
    "(" * 400 + "s" + ")" * 400: "deeper",
    "-" * 900 + "s": "deeper",
    "s" + "+s" * 400: "deeper",
    "s" + "^s" * 400: "deeper",
    "sin " * 200 + "s": "deeper",
    "0<(" * 30 + "s" + ")<1" * 30: "apart",
    "s" * 1001: "1,000 characters",
}


@pytest.mark.parametrize("text", READINGS)
def test_formulas_are_read_as_people_write_them(text):
    assert Formula.read(text, "K", KERNEL)(s=s, t=t) == pytest.approx(READINGS[text], rel=1e-13)


@pytest.mark.parametrize("text", MISTAKES, ids=lambda text: text[:20])
def test_a_mistake_is_named_with_its_place(text):
    with pytest.raises(ValueError, match=MISTAKES[text]):
        Formula.read(text, "K", KERNEL)


@pytest.mark.parametrize(
    ("text", "reading"),
    {
        "e^-s t": "e^(-s) * t, with what starts at character 6 outside the exponent",
        "e^-2(s-t)": "outside the exponent",
        "e^-(s-t)^2 / 2": "outside the exponent",
        "2^-s t": "outside the exponent",
        "exp(-(s-t)^2/2 t)": "above the line",
        "s/(1+s) (1+t)": "above the line",
        "K(t, s) = s - t": "whatever their order",
        **dict.fromkeys(
            ("s^2 t", "e^(-s) t", "10^-3 s t", "e^-s e^-t", "1/sqrt(2pi) exp(-s t)", "s/2 * t", "s/2w, w=1"), ""
        ),
    }.items(),
)
def test_a_formula_with_two_readings_says_which_it_has(text, reading):
    notice = Formula.read(text, "K", KERNEL).notice
    assert reading in notice
    assert bool(notice) == bool(reading)


def test_one_more_letter_can_take_a_value():
    formula = Formula.read("exp(-(s-t)^2/2sigma^2) / σ", "K", KERNEL, spare=True)
    assert formula.letter == "σ"
    filled = Formula.read(formula.text_at(-0.5), "K", KERNEL)
    assert filled(s=s, t=t) == pytest.approx(-2 * math.exp(-2 * (s - t) ** 2))
    with pytest.raises(ValueError, match="only on s and t and a, and not on b"):
        Formula.read("a s + b t", "K", KERNEL, spare=True)


def test_the_typeset_formula_shows_how_it_was_understood():
    assert as_latex(parse_formula("(t<s)/√(s−t)")) == r"\frac{\left[t < s\right]}{\sqrt{s - t}}"
    assert as_latex(parse_formula("s-(t-1e-7)")) == r"s - \left(t - 1\cdot 10^{-7}\right)"
    assert as_latex(parse_formula("(-s)^2 * -2")) == r"\left(-s\right)^{2} \,\allowbreak \left(-2\right)"


def random_tree(rng, depth):
    if not depth or rng.random() < 0.15:
        return Node(rng.choice(["s", "t", "pi", "e", 2.0, 0.5, 1e-7, 3e22]))
    head = rng.choice([*ARITHMETIC] * 12 + [*CONDITIONS, *FUNCTIONS])
    count = FUNCTIONS[head].arguments if head in FUNCTIONS else 1 if head == "negative" else 2
    return Node(head, tuple(random_tree(rng, depth - 1) for _ in range(count)))


def test_any_tree_reads_back_from_its_text_in_any_spelling():
    rng = random.Random(0)
    for _ in range(1500):
        tree = random_tree(rng, 4)
        text = as_text(tree)
        if any(node.head in CONDITIONS and node.parts[0].head == "*" for node in tree.walk()):
            # Some of these are refused, as a condition that has lost its brackets.
            continue
        assert parse_formula(text) == tree, text
        assert (
            parse_formula(text.replace("*", ".*").replace("^", "**").replace("-", "−").replace("(pi", "(π")) == tree
        ), text
        assert as_latex(tree).count("{") == as_latex(tree).count("}")


def test_arithmetic_binds_as_in_python():
    rng, compared = random.Random(1), 0
    for _ in range(1000):
        words = [rng.choice(["1.5", "2.0", "-0.5", "-3.0"])]
        for _ in range(4):
            words += [rng.choice(["+", "-", "*", "/", "**"]), rng.choice(["1.5", "2.0", "-2.0", "(1.0 - 0.25)"])]
        with contextlib.suppress(ArithmeticError):
            if isinstance(expected := eval(" ".join(words)), float):
                assert value_of(parse_formula(" ".join(words)), {}) == pytest.approx(expected, rel=1e-9, abs=1e-12)
                compared += 1
    assert compared > 800


def test_mangled_text_is_read_or_refused_in_words():
    rng, outcomes, grid = random.Random(2), set(), np.linspace(-1, 1, 3)
    for _ in range(6000):
        chars = list(rng.choice(list(READINGS)))
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(len(chars) + 1)
            chars[place : place + rng.randint(0, 2)] = rng.choice(["", *"()|^-.,e2²⁻√<=/ \n\0$\\_'٣é😀", "sin", "if("])
        try:
            formula = Formula.read("".join(chars), "K", KERNEL, spare=True)
            assert not set(formula.latex) & set("$#%\n\0'")
            assert Formula.read(formula.text_at(2), "K", KERNEL)(s=grid[:, None], t=grid).shape == (3, 3)
            outcomes.add("read")
        except ValueError as error:
            assert any(words in str(error) for words in ("formula", " at s = ")), error  # noqa: PT017
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
