"""This module estimates the size of a measurement's noise, and how much of it is correlated.

It is modelled as white noise plus a first-order autoregression, whose spectrum is nearly diagonal among the cosines.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import fft

from regcore._util.checks import Array
from regcore.core.families.family import Family
from regcore.core.families.spectral import as_spectral
from regcore.core.families.swept import least_residual, unregularized_fit
from regcore.core.solving.diagnostics.noise import estimate_std, fit_reference
from regcore.core.solving.rules import RULES, raise_misfit

SHARES = 0.03, 0.06, 0.12, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97, 1.0
"""The correlated fractions of the variance that the likelihood search tries."""
MEMORIES = np.geomspace(1.5, 400, 17)
"""The correlation lengths that it tries, in points: (1 + r) / (1 − r) for the correlation r of neighbours."""
EVIDENCE = 12.0
"""The deviance by which correlated noise must beat white noise.

It is a rule of thumb, guarded by tests/measurements/test_drifting_noise.py.
"""
LEAST_FREEDOM, UNTOUCHED, SLOWEST = 12, 0.9, 3
"""Rules of thumb: the fewest degrees of freedom in which correlation is sought, the fraction of a cosine that a
regularized fit must leave for it to count as noise, and the number of slowest cosines ignored in an empty stretch.
"""
FAR_OFF = 3.0
"""The factor by which the scatter of the data must differ from the given deviations to refute them. A rule of thumb."""
GROSS = 0.01
"""Trends above this fraction of the height of b are not simply put down to noise. It is a rule of thumb."""
MARGIN = 1.25
"""The ratio of Student's 95% point with six degrees of freedom to the normal one."""
MOST_ENTRIES = 10_000_000
"""The largest basis U whose cosine transform is taken."""


def _spectrum(count: int, share: float, memory: float) -> Array:
    """Return the variance of each cosine's coefficient, for noise of variance 1."""
    r, frequencies = (memory - 1) / (memory + 1), np.pi * (np.arange(count) + 0.5) / count
    return 1 - share + share * (1 - r**2) / (1 - 2 * r * np.cos(frequencies) + r**2)


def _cosines(values: Array) -> Array:
    return fft.dct(values, axis=0, norm="ortho")


@dataclass(frozen=True)
class Noise:
    """This model of the noise is white noise plus a first-order autoregression."""

    deviation: float
    """The standard deviation of each point."""
    misfit: float = 0.0
    """The squared residual norm ρ² of the closest fit that makes sense."""
    fitted: float = 0.0
    """The degrees of freedom of that fit."""
    share: float = 0.0
    """The fraction of the variance that is correlated."""
    memory: float = 1.0
    """The correlation length, in points."""
    gain: float = 1.0
    """The variance along the directions that a fit follows, as a multiple of that of white noise."""
    extra_misfit: float = 0.0
    """What the default rule should add to ρ²: the noise that a fit absorbs beyond what white noise gives it.

    For CONTIN, whose own allowance is half of the white part, it is half as much.
    """

    @property
    def is_correlated(self) -> bool:
        return self.share > 0

    @property
    def effective_std(self) -> float:
        """The deviation of the white noise that would disturb x as much."""
        return self.deviation * float(np.sqrt(self.gain))

    @property
    def interval_std(self) -> float:
        """The standard deviation for intervals. It has a margin, since a curve holds few swings of correlated noise."""
        return self.effective_std * (MARGIN if self.is_correlated else 1)

    def measure_trends(self, b: Array) -> float:
        """Return the root mean square of the correlated part of the closest fit's residual, over the height of b."""
        return float(np.sqrt(self.share * self.misfit / len(b)) / (np.ptp(b) or 1.0))

    def whitened(self, values: Array) -> Array:
        """Transform columns so that their noise is white, with the standard deviation `effective_std`."""
        if not self.is_correlated:
            return values
        return _cosines(values) * np.sqrt(self.gain / _spectrum(len(values), self.share, self.memory))[:, None]


class _Fit(NamedTuple):
    residual: Array
    absorbed: Array
    """The fraction of each cosine that the fit takes up."""
    left: Array
    """The weight with which each cosine of the residual counts as noise."""


def _unregularized_fit(family: Family) -> _Fit | None:
    if (found := unregularized_fit(family)) is None:
        return None
    residual, columns = found
    absorbed = np.sum(_cosines(np.linalg.qr(columns)[0]) ** 2, axis=1)
    return _Fit(residual, absorbed, np.clip(1 - absorbed, 0, 1))


def _plain_fit(family: Family, extra_misfit: float = 0.0) -> _Fit | None:
    """Fit by robust GCV with no constraint, or return None where that would cost too much."""
    plain = as_spectral(family.tikhonov)
    if not isinstance(U := plain.basis.U, np.ndarray) or U.size > MOST_ENTRIES:
        return None
    pick = RULES["robust-gcv"].pick(plain)
    mu = (raise_misfit(plain, pick, extra_misfit) if extra_misfit else pick).parameter
    taken = 1 - (1 - plain.factors(mu)[0]) ** 2
    absorbed = _cosines(U) ** 2 @ taken + np.sum(_cosines(plain.basis.U0) ** 2, axis=1)
    # It leaves signal in the cosines that it absorbs in part.
    return _Fit(plain.residuals(mu)[:, 0], absorbed, np.where(1 - absorbed > UNTOUCHED, 1 - absorbed, 0))


def _fit_autoregression(residual: Array, left: Array) -> tuple[float, float, float] | None:
    """Return the correlated share, its memory and the deviation of all the noise, or None if it may be white.

    By Whittle's likelihood, in which each cosine counts as far as a fit has `left` it in the residual.
    """
    if left.sum() < LEAST_FREEDOM or not (size := float(np.linalg.norm(residual))):
        return None
    power, count = _cosines(residual / size) ** 2 * (left > 0), len(residual)

    def deviance(share: float, memory: float) -> float:
        spectrum = _spectrum(count, share, memory)
        return float(left @ np.log(spectrum) + left.sum() * np.log(np.sum(power / spectrum)))

    memories = [memory for memory in MEMORIES.tolist() if memory <= count / 3]
    models = {(share, memory): deviance(share, memory) for memory in memories for share in SHARES}
    best = min(models.values())
    # Where a few points hold most of the noise, the cosines do not vary independently.
    unevenness = max(1.0, count * np.sum((residual / size) ** 4) / 3)
    if deviance(0, 1) - best < EVIDENCE * unevenness:
        return None
    # A fit hides the slowest swings, so the shortest memory that is about as likely is taken.
    share, memory = next(model for model, value in models.items() if value <= best + 1)
    return share, memory, size * float(np.sqrt(np.sum(power / _spectrum(count, share, memory)) / left.sum()))


def _add_correlation(family: Family, white: Noise, sample: Array, left: Array, absorbed: Array) -> Noise:
    """Add the correlation that `sample` shows to the model `white`, for a fit that has `absorbed` these cosines."""
    if not (fitted := float(absorbed.sum())) or not (correlation := _fit_autoregression(sample, left)):
        return white
    share, memory, deviation = correlation
    gain = max(1.0, float(absorbed @ _spectrum(len(absorbed), share, memory)) / fitted)
    extra_misfit = deviation**2 * (gain - 1) * fitted * (0.5 if family.default_rule == "contin" else 1)
    return replace(white, deviation=deviation, share=share, memory=memory, gain=gain, extra_misfit=extra_misfit)


def _fit_noise_model(family: Family, fit: _Fit, deviation: float) -> Noise:
    """Return the model of the noise that the residual of a fit shows."""
    white = Noise(deviation, float(fit.residual @ fit.residual), float(fit.absorbed.sum()))
    if white.misfit <= (1e-10 * family.data_norm) ** 2:
        return white
    return _add_correlation(family, white, fit.residual, fit.left, fit.absorbed)


def _reestimate_noise(family: Family, first: Noise) -> Noise:
    """Estimate the noise again from a smoother fit, since GCV has followed the largest swings and hidden them."""
    fit = _plain_fit(family, first.extra_misfit)
    second = _fit_noise_model(family, fit, first.deviation) if fit else first
    if not second.is_correlated or second.effective_std > 2 * first.effective_std:
        # So much more is signal that the smoother fit has left.
        return first
    return replace(second, extra_misfit=max(first.extra_misfit, second.extra_misfit + second.misfit - first.misfit))


def estimate_noise(family: Family, bare: Array | None = None) -> Noise:
    """Estimate the size and the correlation of the noise, without using the solution's own parameter.

    `bare` is a stretch of noise alone. Under a blur x follows nearly all correlated noise, and only such a
    stretch shows it.
    """
    deviation = estimate_std(family)
    if not (fit := _unregularized_fit(family) or _plain_fit(family)):
        return Noise(deviation)
    noise = _fit_noise_model(family, fit, deviation)
    if noise.extra_misfit and not least_residual(family):
        noise = _reestimate_noise(family, noise)
    if bare is None or not (plain := _plain_fit(family)):
        return noise
    # Its slowest cosines may be a slope, or the foot of a broad line.
    shown = _add_correlation(family, noise, bare, 1.0 * (np.arange(len(bare)) >= SLOWEST), plain.absorbed)
    return max(noise, shown, key=lambda model: (model.is_correlated, model.effective_std))


def can_rescale(family: Family) -> bool:
    """Tell whether the data say enough of their noise for its estimate to replace the user's deviation of 1.

    They must either refute that, or settle the estimate to a factor of 2. The likelihood is that of GML, in which x is
    Gaussian too, at the best μ for each deviation. With few data, or a flat spectrum, it cannot tell signal from noise.
    """
    plain = fit_reference(family)[0].swept()
    count, path = plain.rows - plain.nullity, plain.grid_path
    if count < LEAST_FREEDOM:
        # Only what no x can fit is certain to be noise.
        spectrum = as_spectral(plain).spectrum
        return spectrum.spare >= 1 and spectrum.outside > FAR_OFF**2 * spectrum.spare
    if (gml := path.gml) is None or not (functional := path.rho**2 + (path.parameters * path.eta) ** 2).all():
        return True

    def deviance(std: float) -> float:
        return float(np.min(functional / std**2 + count * np.log(std**2 * gml / functional)))

    if deviance(1) - count * (1 + np.log(gml.min() / count)) > EVIDENCE:
        return True
    estimate = estimate_std(family)
    return bool(estimate) and min(deviance(estimate / 2), deviance(2 * estimate)) - deviance(estimate) > EVIDENCE


def discount_misfit(family: Family, noise: Noise) -> Noise:
    """Return the model for a residual whose trend is a misfit of the kernel, which more smoothing would only add to.

    Intervals still allow for it. But μ is not raised, and CONTIN's rule allows only for the scatter about the trend.
    """
    if family.default_rule != "contin" or not (fit := unregularized_fit(family)):
        return replace(noise, extra_misfit=0.0)
    residual, free = fit[0], fit[1].shape[1]
    trend = noise.misfit / max(family.rows - free, 1) - np.mean(np.diff(residual) ** 2) / 2
    return replace(noise, extra_misfit=-max(float(trend), 0.0) * max(free, 1) / 2)
