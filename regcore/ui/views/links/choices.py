"""This module defines the URL parameters that several pages share."""

from regcore.core.families.filters import FILTERS
from regcore.core.solving.rules import ALL_RULES, DEFAULT_RULE, rules_for
from regcore.ui.views.links.fields import Field, Values, flag, one_of, real, whole

BY_HAND = ("mu", "k")
"""The URL parameters that set the regularization parameter by hand."""
MOST_SEEDS = 10**6
NORMS = {2: "2-norm: smooth", 1: "1-norm: sharp"}
OWN_RULE = "default"
"""The value of `rule` that leaves the choice of rule to the solver, where the problem is not Tikhonov's."""
DECIMALS = {"auto": "From the file", "point": "Point", "comma": "Comma"}
DECIMAL_FIELD = one_of(DECIMALS, "auto")
CHOICE_FIELDS: dict[str, Field] = {
    "filter": one_of(FILTERS, "tikhonov", BY_HAND),
    "norm": one_of(NORMS, 2, ("rule", "filter", *BY_HAND)),
    "nonnegative": flag(False, ("rule", "filter", *BY_HAND)),
    "rule": one_of((OWN_RULE, *ALL_RULES), DEFAULT_RULE, BY_HAND),
    "mu": real(0, 1e30, None),
    "k": whole(0, 10**6, None),
}


def is_plain(values: Values) -> bool:
    """Return whether the problem is Tikhonov's, with the 2-norm and no constraint."""
    return values["norm"] == 2 and not values["nonnegative"]


def default_rule(values: Values) -> str:
    return DEFAULT_RULE if is_plain(values) else OWN_RULE


def get_rule(values: Values) -> str | None:
    """Return the chosen rule, or None if the setting names no rule that suits the problem."""
    return values["rule"] if values["rule"] in rules_for(values["norm"], values["nonnegative"]) else None


def get_filter(values: Values) -> str:
    """Return the chosen filter, or "tikhonov" with the 1-norm or a constraint."""
    return values["filter"] if is_plain(values) else "tikhonov"
