"""The noise of a measurement: its size, and how much of it drifts.

It is modelled as white noise plus a first-order autoregression, whose spectrum is nearly diagonal among the cosines.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from regcore.checks import Array
from regcore.families.family import Family
from regcore.solving.doubts.noise import noise_deviation
from regcore.solving.rules import RULES, relaxed

SHARES = 0.03, 0.06, 0.12, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97, 1.0
MEMORIES = np.geomspace(1.5, 400, 17)
"""Of the autoregression, in points: (1 + r) / (1 − r) for the correlation r of neighbours."""
EVIDENCE = 12.0
"""The deviance by which drift must beat white noise. Chance reaches it about once in a thousand curves."""
LEAST_FREEDOM = 12
MARGIN = 1.25
"""The ratio of Student's 95% point with six degrees of freedom to the normal one."""
MOST_ENTRIES = 10_000_000


def _spectrum(count: int, share: float, memory: float) -> Array:
    """The variance of each cosine's coefficient, for noise of variance 1."""
    r, frequencies = (memory - 1) / (memory + 1), np.pi * (np.arange(count) + 0.5) / count
    return 1 - share + share * (1 - r**2) / (1 - 2 * r * np.cos(frequencies) + r**2)


def _cosines(values: Array) -> Array:
    return fft.dct(values, axis=0, norm="ortho")


@dataclass(frozen=True)
class Noise:
    deviation: float
    """Of each point."""
    misfit: float = 0.0
    """ρ² of the closest fit that makes sense."""
    fitted: float = 0.0
    """The degrees of freedom of that fit."""
    share: float = 0.0
    """Of the variance, the part that drifts."""
    memory: float = 1.0
    gain: float = 1.0
    """How many times the variance of white noise it has along the directions that a fit follows."""
    leeway: float = 0.0
    """What the default rule should add to ρ²: the noise that a fit absorbs beyond what white noise gives it.

    For CONTIN, whose own allowance is half of the white part, it is half as much.
    """

    @property
    def drifts(self) -> bool:
        return self.share > 0

    @property
    def felt(self) -> float:
        """The deviation of the white noise that would disturb x as much."""
        return self.deviation * float(np.sqrt(self.gain))

    @property
    def feared(self) -> float:
        """For intervals. A curve holds only a few independent swings of a drift, so its size is poorly known."""
        return self.felt * (MARGIN if self.drifts else 1)

    def whitened(self, values: Array) -> Array:
        """Columns in which the noise is white, with the deviation `felt`."""
        if not self.drifts:
            return values
        return _cosines(values) * np.sqrt(self.gain / _spectrum(len(values), self.share, self.memory))[:, None]


def _closest_fit(family: Family, leeway: float) -> tuple[Array, Array] | None:
    """Its residual, and how much of each cosine it absorbs. None where that would cost too much."""
    if found := family.unregularized():
        residual, columns = found
        return residual, np.sum(_cosines(np.linalg.qr(columns)[0]) ** 2, axis=1)
    plain = family.continuous
    if not isinstance(U := plain.basis.U, np.ndarray) or U.size > MOST_ENTRIES:
        return None
    pick = RULES["robust-gcv"].pick(plain)
    mu = (relaxed(plain, pick, leeway) if leeway else pick).parameter
    taken = 1 - (1 - plain.factors(mu)[0]) ** 2
    return plain.residuals(mu)[:, 0], _cosines(U) ** 2 @ taken + np.sum(_cosines(plain.basis.U0) ** 2, axis=1)


def _drift(residual: Array, left: Array) -> tuple[float, float, float] | None:
    """Its share and its memory, and the deviation of all the noise. None where the noise may be white.

    By Whittle's likelihood, in which each cosine counts as far as a fit has `left` it in the residual.
    """
    if left.sum() < LEAST_FREEDOM or not (size := float(np.linalg.norm(residual))):
        return None
    power, count = _cosines(residual / size) ** 2, len(residual)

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
    # A fit hides the slowest drift, so the shortest memory that is about as likely is taken.
    share, memory = next(model for model, value in models.items() if value <= best + 1)
    return share, memory, size * float(np.sqrt(np.sum(power / _spectrum(count, share, memory)) / left.sum()))


def _noise_in_fit(family: Family, deviation: float, bare: Array | None, leeway: float = 0.0) -> Noise:
    if (closest := _closest_fit(family, leeway)) is None:
        return Noise(deviation)
    residual, absorbed = closest
    misfit, fitted = float(residual @ residual), float(absorbed.sum())
    if not fitted or misfit <= 1e-20 * (family.b @ family.b):
        return Noise(deviation, misfit, fitted)
    drifts = [_drift(residual, np.clip(1 - absorbed, 0, 1))]
    if bare is not None:
        drifts.append(_drift(bare - bare.mean(), np.minimum(np.arange(len(bare)), 1.0)))
    models = [Noise(deviation, misfit, fitted)]
    for share, memory, size in filter(None, drifts):
        gain = max(1.0, float(absorbed @ _spectrum(len(residual), share, memory)) / fitted)
        leeway = size**2 * (gain - 1) * fitted * (0.5 if family.default_rule == "contin" else 1)
        models.append(Noise(size, misfit, fitted, share, memory, gain, leeway))
    return max(models, key=lambda model: (model.drifts, model.felt))


def noise_of(family: Family, bare: Array | None = None) -> Noise:
    """It does not use the solution's own parameter.

    `bare` is a stretch of noise alone. Under a blur x follows nearly all drift, and only such a stretch shows it.
    """
    first = _noise_in_fit(family, noise_deviation(family), bare)
    if not first.leeway or family.least_residual():
        return first
    # GCV has followed the largest of the drift, and so hidden it. A smoother fit shows more of it.
    second = _noise_in_fit(family, first.deviation, bare, first.leeway)
    if not second.drifts:
        return first
    return replace(second, leeway=max(first.leeway, second.leeway + second.misfit - first.misfit))
