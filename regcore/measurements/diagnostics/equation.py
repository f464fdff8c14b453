"""These notes say what was assumed of a typed equation, where its author may have meant another."""

import numpy as np

from regcore._util.messages import Message, Option, hint
from regcore.measurements.fitting.curve import CurveFit
from regcore.measurements.forward.borders import find_border
from regcore.measurements.forward.model import estimate_scatter

WIDE = 1000
"""The ratio of the ends of t from which a linear grid is remarked on. It is a rule of thumb."""
CLEARLY = 5.0
"""The multiple of the scatter above which a datum is not zero. It is a rule of thumb."""
REACHES = 0.1
"""The fraction of its top above which x reaches an end of the grid. It is a rule of thumb."""


def check_limits(fit: CurveFit) -> list[Message]:
    """Warn where an integral up to s, or from s on, was given its other limit by the data, and that may be wrong."""
    options, model, warnings = fit.options, fit.model, []
    if not (function := options.kernel.function) or options.kernel.logarithmic:
        return []
    s, b = model.s[model.rows], model.b[model.rows]
    for name, end, outward in (("t_min", 0, -1), ("t_max", -1, 1)):
        if getattr(options, name) is not None:
            continue
        border = find_border(function, float(s[end]), float(s[-1 - end]))
        is_refuted = (
            abs(b[end]) > max(CLEARLY * estimate_scatter(b), 1e-3 * np.abs(b).max()) and not options.has_baseline
        )
        is_late = name == "t_min" and s[end] > 0
        if not border.sees_beyond or border.sees_within or not (is_refuted or is_late):
            continue
        text = f"The integral was taken to {'start' if name == 't_min' else 'end'} with the data, at t = {s[end]:g}"
        text += f", but b is {b[end]:.3g} there and not 0. " if is_refuted else ". "
        # A kernel that falls off needs no more than its reach.
        limit = float(f"{s[end] + outward * border.reach:.6g}") if border.reach else 0.0 if is_late else None
        limit = max(limit, 0.0) if is_late and limit is not None else limit
        if limit is None:
            warnings.append(Message(text, "If x goes on beyond that, give ", Option(name), "."))
        else:
            parts = text, "If x goes on beyond that, say so", hint(name, limit), "."
            warnings.append(Message(*parts, action=f"Integrate as far as t = {limit:g}", changes={name: limit}))
    return warnings


def describe_range(fit: CurveFit) -> Message | None:
    """Say that the data have set the range of t, where the kernel sees beyond them on both sides of t = s."""
    options, (low, high) = fit.options, fit.grid.ends
    if not (function := options.kernel.function) or any(options.parameters.margins):
        return None
    if options.t_min is not None or options.t_max is not None:
        return None
    # A baseline can be told from x only because x is 0 outside, so this matters only where x reaches an end.
    x = np.abs(fit.solution.x)
    if options.has_baseline and max(x[0], x[-1]) <= REACHES * x.max():
        return None
    borders = find_border(function, low, high), find_border(function, high, low)
    if not any(border.sees_beyond and border.sees_within for border in borders):
        return None
    text = f"x was taken to be 0 outside the range of the data, t = {low:g} to {high:g}. If it is not, "
    if not any(options.blur_margins):
        return Message(text, "give ", Option("t_min"), " and ", Option("t_max"), ".")
    text += "x ≥ 0 with L = I lets it go on as far as the blur sees"
    if not options.choice.nonnegative:
        return Message(text, hint("nonnegative", True), hint("order", 0), ".")
    return Message(text, hint("order", 0), ".", action="Let x go beyond the data", changes={"order": 0})


def describe_reading(fit: CurveFit) -> list[str]:
    """Say how a formula was read where people differ, and that x is a density in ln t where that was not asked for."""
    options = fit.options
    if not (function := options.kernel.function):
        return []
    (low, high), is_ours = fit.grid.ends, options.spacing is None and options.t_min is not None
    if is_ours and options.kernel.logarithmic:
        text = "t spans two decades or more, so the integral was taken over ln t, and x is t times the density in t."
        choices = "linear to integrate over t, or to logarithmic"
    elif is_ours and 0 < WIDE * low <= high:
        text = "t spans three decades or more, but the grid is linear, and coarse at its start."
        choices = "logarithmic to integrate over ln t, or to linear"
    else:
        return [function.notice]
    return [function.notice, Message(f"{text} Set ", Option("spacing"), f" to {choices} to agree.")]
