"""The command line that repeats an analysis."""

import shlex
from collections.abc import Mapping
from typing import Any

import numpy as np

FLAGS = {"s_range": "range"}
DEFAULTS = {"method": "auto", "filter": "tikhonov", "norm": 2}


def write_command(options: Mapping[str, Any]) -> str:
    """From the values of the flags of `regcore solve`, by their keywords."""
    words = ["regcore", "solve"]
    for name, value in options.items():
        if value is None or value is False or DEFAULTS.get(name) == value:
            continue
        flag = "--" + FLAGS.get(name, name).replace("_", "-")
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
    """argparse takes -1e-05 for a flag, and likewise a name that starts with a dash."""
    if isinstance(value, float) and value < 0:
        return np.format_float_positional(value)
    return f"./{value}" if isinstance(value, str) and value.startswith("-") else str(value)
