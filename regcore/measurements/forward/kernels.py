"""This module lists the kernels for a measured curve b(s) = ∫ K(s, t) x(t) dt."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, SupportsIndex

import numpy as np
from scipy.special import ndtr

from regcore._util.checks import Array
from regcore.io.formulas.evaluated import Evaluated
from regcore.measurements.forward.responses import Response


@dataclass(frozen=True)
class KernelParameters:
    """A kernel may depend on these parameters, beside s and t."""

    width: float = 0.0
    response: Response | None = None
    depth: float = 2.0
    """The depth α of an inversion, which is 2 where it is perfect."""
    shift: float = 0.0
    """The shift of the response toward larger s."""
    origin: float = 0.0
    factor: float = 1.0
    margins: tuple[float, float] = (0.0, 0.0)
    """The distances by which a typed blur sees beyond the first and the last s."""

    @property
    def blur(self) -> float:
        """The approximate standard deviation of the blur, or 0."""
        return float(np.ptp(self.response.extent)) / 7 if self.response else self.width or sum(self.margins) / 7

    def clock(self, s: Array) -> Array:
        """Convert the s of the data to that of the kernel."""
        return self.factor * (s - self.origin)


@dataclass(frozen=True)
class Kernel:
    """A kernel says how to build A, and which grids, options and nuisance parameters suit it."""

    label: str
    equation: str
    cells: Callable[[Array, Array, float, KernelParameters], Array]
    """The map (s as a column, t, cell width, parameters) → K integrated over each cell, complex for two channels."""
    span: Callable[[Array, KernelParameters], tuple[float, float]]
    """The map (the distinct s in ascending order, parameters) → the default range of t."""
    logarithmic: bool = False
    """Whether the grid is logarithmic. Then x is a density in ln t, and s cannot be negative."""
    needs_width: bool = False
    response: Literal["", "optional", "needed"] = ""
    channels: Literal["one", "phased", "two"] = "one"
    """A second channel is refused, turned into the first by a phase, or fitted beside it."""
    decays: bool = False
    """Whether s is the time since something began, so that the option `origin` applies."""
    rises: bool = False
    squared: bool = False
    """Whether b is the square of the integral."""
    extras: tuple[str, ...] = ()
    """The names of the nuisance parameters that are always fitted beside x."""
    t_name: str = "t"
    frequency: Literal["", "cycles", "radians"] = ""
    """What s counts in a unit of time, where it is a frequency."""
    has_peaks: bool = True
    order: int = 2
    """The order of the default L. Relaxation spectra have sharp peaks, which differences would flatten."""
    keeps_constants: bool = False
    """Whether a constant x gives a constant b, so that only the penalty can tell it from a baseline."""
    function: Evaluated | None = None
    """The user's own K. That may have no value beyond the range of t, so its cells lie within the range."""
    name: str = ""
    """The name that messages use."""

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        # The functions of a named kernel have no names of their own, by which they could be pickled.
        return super().__reduce_ex__(protocol) if self.typed else (_get_kernel, (self.name,))

    @property
    def typed(self) -> bool:
        return self.function is not None

    @property
    def reciprocal(self) -> bool:
        """Whether s is a frequency and t a time."""
        return bool(self.frequency)

    @property
    def takes_baseline(self) -> bool:
        """Whether a baseline can be added, which is not so where the kernel fits a constant of its own."""
        return not {"baseline", "resistance"} & set(self.extras)

    def default_order(self, baseline: bool) -> int:
        return 0 if baseline and self.keeps_constants else self.order


def _get_kernel(name: str) -> Kernel:
    return KERNELS[name]


def _positive(s: Array) -> Array:
    return s[s > 0]


def _decay(s: Array, t: Array, h: float, parameters: KernelParameters) -> Array:
    return h * (parameters.response.decays(s[:, 0] - parameters.shift, t) if parameters.response else np.exp(-s / t))


def _decay_span(s: Array, parameters: KernelParameters) -> tuple[float, float]:
    if parameters.response:
        return float(np.median(np.diff(s))), 2 * (s[-1] - s[0])
    return _positive(s)[0], 2 * s[-1]


def _frequency_span(s: Array, parameters: KernelParameters) -> tuple[float, float]:
    return 1 / (2 * np.pi * s[-1]), 10 / (2 * np.pi * _positive(s)[0])


def _blurred(s: Array, t: Array, h: float, parameters: KernelParameters) -> Array:
    assert parameters.response
    return parameters.response.area_below(s - t + h / 2) - parameters.response.area_below(s - t - h / 2)


def _blurred_span(s: Array, parameters: KernelParameters) -> tuple[float, float]:
    assert parameters.response
    first, last = parameters.response.extent
    return s[0] - last, s[-1] - first


_spectrum = partial(Kernel, logarithmic=True, order=0, t_name="time t")

_KERNELS = {
    "exponential": _spectrum(
        "Exponential decay",
        r"b(s)=\int e^{-s/t}\,x(t)\,d\ln t",
        _decay,
        _decay_span,
        decays=True,
        response="optional",
        channels="phased",
    ),
    "inversion-recovery": _spectrum(
        "Inversion recovery",
        r"b(s)=\int (1-\alpha e^{-s/t})\,x(t)\,d\ln t",
        lambda s, t, h, parameters: h * (1 - parameters.depth * np.exp(-s / t)),
        _decay_span,
        decays=True,
        channels="phased",
        rises=True,
        extras=("depth",),
    ),
    "saturation-recovery": _spectrum(
        "Saturation recovery",
        r"b(s)=\int (1-e^{-s/t})\,x(t)\,d\ln t",
        lambda s, t, h, parameters: -h * np.expm1(-s / t),
        _decay_span,
        decays=True,
        channels="phased",
        rises=True,
    ),
    "correlation": _spectrum(
        "Light scattering, g₂ − 1",
        r"b(s)=\Big(\int e^{-s/t}\,x(t)\,d\ln t\Big)^2",
        _decay,
        _decay_span,
        decays=True,
        squared=True,
    ),
    "debye": _spectrum(
        "Debye relaxation",
        r"b(s)=\int \frac{x(t)}{1+(2\pi s t)^2}\,d\ln t",
        lambda s, t, h, parameters: h / (1 + (2 * np.pi * s * t) ** 2),
        _frequency_span,
        frequency="cycles",
    ),
    "impedance": _spectrum(
        "Impedance",
        r"\begin{gathered}Z=R+i\omega L+\int \frac{x(t)\,d\ln t}{1+i\omega t}\\ \omega=2\pi s\end{gathered}",
        lambda s, t, h, parameters: h / (1 + 2j * np.pi * s * t),
        _frequency_span,
        channels="two",
        extras=("resistance", "inductance", "sign"),
        frequency="cycles",
    ),
    "maxwell": _spectrum(
        "Maxwell moduli, G′ and G″",
        r"G'+iG''=\int \frac{ist\,x(t)}{1+ist}\,\frac{dt}{t}",
        lambda s, t, h, parameters: h * 1j * s * t / (1 + 1j * s * t),
        lambda s, parameters: (0.3 / s[-1], 3 / _positive(s)[0]),
        channels="two",
        frequency="radians",
    ),
    "gaussian": Kernel(
        "Gaussian blur",
        r"b(s)=\int \frac{e^{-(s-t)^2/2w^2}}{w\sqrt{2\pi}}\,x(t)\,dt",
        lambda s, t, h, parameters: (
            ndtr((h / 2 - np.abs(s - t)) / parameters.width) - ndtr((-h / 2 - np.abs(s - t)) / parameters.width)
        ),
        # The data near each end also see what lies beyond it.
        lambda s, parameters: (s[0] - 3 * parameters.width, s[-1] + 3 * parameters.width),
        needs_width=True,
        keeps_constants=True,
    ),
    "convolution": Kernel(
        "Measured blur", r"b(s)=\int r(s-t)\,x(t)\,dt", _blurred, _blurred_span, response="needed", keeps_constants=True
    ),
    "integral": Kernel(
        "Integral (to differentiate)",
        r"b(s)=c+\int^{s} x(t)\,dt",
        lambda s, t, h, parameters: np.clip(s - t + h / 2, 0, h),
        lambda s, parameters: (s[0], s[-1]),
        extras=("baseline",),
        has_peaks=False,
    ),
}
KERNELS = {name: replace(kernel, name=name) for name, kernel in _KERNELS.items()}
