"""This table of a measurement's options drives the library's checks, the flags, the link fields and the controls.

To add an option, add a row here, a field to `CurveOptions` and a keyword to `invert_curve`, and use the field.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from regcore.measurements.forward.kernels import Kernel


@dataclass(frozen=True)
class OptionSpec:
    """A row of the table says how one option is labelled, where it is shown and when it applies."""

    kind: type
    """One of bool, int and float. A bool is a flag, and a number may be left out."""
    label: str
    help: str
    section: Literal["kernel", "model", "grid", "response", "more", ""]
    """The part of the sidebar that has its control. With none, only a warning's button sets it."""
    applies: Callable[[Kernel, bool], bool] = lambda kernel, has_response: True
    """A test of whether it applies, given the kernel and whether there is a measured response."""
    refusal: str = ""
    """The library's error where it does not apply, with a place for the kernel's name."""
    placeholder: str = "from the data"
    for_matrices: bool = False
    lasts: Literal["file", "kernel", "session"] = "kernel"
    """On a page, it returns to its default with a new file or kernel, with a new kernel only, or never."""


OPTIONS = {
    "width": OptionSpec(
        float,
        "Width w",
        "The standard deviation of the blur, in the units of s.",
        "kernel",
        lambda kernel, _: kernel.needs_width,
        "The kernel {} has no width. Drop it, or use the kernel gaussian.",
        "required",
    ),
    # A baseline that does not apply is no error, because released programs give it. The result warns instead.
    "baseline": OptionSpec(
        bool,
        "Fit a baseline",
        "Also fit a constant in b, unpenalized.",
        "model",
        lambda kernel, _: kernel.takes_baseline,
        for_matrices=True,
        lasts="session",
    ),
    "drift": OptionSpec(
        bool,
        "Let it slope",
        "Also fit a sloping baseline.",
        "model",
        lambda kernel, _: kernel.takes_baseline and kernel.channels != "two",
        "The kernel {} takes no drift. Drop it.",
    ),
    "origin": OptionSpec(
        float,
        "Origin",
        "The s at which a decay starts.",
        "grid",
        lambda kernel, has_response: kernel.decays and not has_response,
        "An origin is the s at which a decay starts. The kernel {} has none, or its response already says. Drop it.",
        "0",
        lasts="file",
    ),
    "t_min": OptionSpec(float, "First t", "The start of the solution's grid.", "grid"),
    "t_max": OptionSpec(float, "Last t", "The end of the solution's grid.", "grid"),
    "points": OptionSpec(int, "Points", "The number of unknowns.", "grid"),
    "shift": OptionSpec(
        float,
        "Its shift",
        "The shift of a decay's response toward larger s.",
        "response",
        lambda kernel, has_response: kernel.response == "optional" and has_response,
        "A shift is that of a measured response under the kernel exponential. Drop it.",
        "fitted",
        lasts="file",
    ),
    "poisson": OptionSpec(
        bool,
        "b holds counts",
        "Weight b for Poisson noise.",
        "more",
        lambda kernel, _: kernel.channels != "two",
        "Poisson weights are for counts, and the kernel {} fits two channels. Drop them.",
        for_matrices=True,
        lasts="session",
    ),
    "magnitude": OptionSpec(
        bool,
        "b is a magnitude",
        "Fit the floor that noise leaves under a modulus, and give a recovery its sign back.",
        "more",
        lambda kernel, has_response: kernel.channels == "phased" and not has_response,
        "A magnitude is the modulus of a decay or a recovery, with no response. Drop it.",
    ),
    "local_sigma": OptionSpec(
        bool,
        "Weight by the local noise",
        "Estimate how the noise varies along s, and weight each point by it.",
        "more",
        lambda kernel, _: kernel.channels != "two",
        "The kernel {} weights its two channels by their modulus, not by the local noise. Drop that option.",
        lasts="file",
    ),
    "robust": OptionSpec(
        bool, "Leave outliers out", "Leave out the points that lie far outside the noise.", "", lasts="file"
    ),
}


def list_applicable(kernel: Kernel | None, *, has_response: bool = False) -> list[str]:
    """Return the names of the options that apply to a kernel, or with None to matrices."""
    return [
        name for name, spec in OPTIONS.items() if (spec.applies(kernel, has_response) if kernel else spec.for_matrices)
    ]
