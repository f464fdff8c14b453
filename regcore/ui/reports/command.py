"""This module writes the command line that repeats an analysis, and spells options as its flags."""

import shlex
from collections.abc import Mapping
from typing import Any

import numpy as np

from regcore._util.messages import Option, reword

FLAGS = {"s_range": "range"}
DEFAULTS = {"method": "auto", "filter": "tikhonov", "norm": 2}


def spell_flag(keyword: str) -> str:
    """Return the command-line flag for a keyword of the library."""
    return "--" + FLAGS.get(keyword, keyword).replace("_", "-")


def _as_flag(option: Option) -> str:
    """Spell an option that a message names, with its value, as it is typed on the command line."""
    if option.name == "variable":
        return f"as in {option.value}"
    if option.value is None or option.value is True:
        return spell_flag(option.name)
    values = option.value if isinstance(option.value, tuple) else [option.value]
    words = (
        _word(value).removesuffix(".0").removesuffix(".") if isinstance(value, float) else str(value)
        for value in values
    )
    return " ".join([spell_flag(option.name), *words])


def word_for_command(source: str | Exception) -> str:
    """Return a warning or an error with its options as flags."""
    return reword(source, _as_flag)


def write_command(options: Mapping[str, Any]) -> str:
    """Return the `regcore solve` command for these options, which are keyed by keyword. Defaults are left out."""
    words = ["regcore", "solve"]
    for name, value in options.items():
        if value is None or value is False or DEFAULTS.get(name) == value:
            continue
        flag = spell_flag(name)
        if value is True:
            words.append(flag)
        elif name == "kernel" and value.startswith("-"):
            words.append(f"{flag}={value}")
        elif isinstance(value, list | tuple):
            words += [flag, *map(_word, value)]
        else:
            words += [flag, _word(value)]
    return shlex.join(words)


def _word(value: Any) -> str:
    """Format a value so that argparse does not take it for a flag, as it would -1e-05 or a name with a leading dash."""
    if isinstance(value, float) and value < 0:
        return np.format_float_positional(value)
    return f"./{value}" if isinstance(value, str) and value.startswith("-") else str(value)
