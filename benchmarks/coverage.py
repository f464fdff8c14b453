"""How often the intervals of peaks and the drawn band hold the truth, on simulated measurements."""

import numpy as np
from scipy import signal, stats

import regcore as rc
from regcore.measurements.inversion import get_fit

DRAWS = 40
U = np.linspace(-12, 6, 4000)
TIMES, FREQUENCIES = np.geomspace(1e-3, 5, 300), np.geomspace(1e4, 1e-2, 61)
KERNELS = {
    "exponential": (TIMES, lambda s, t: np.exp(-s / t)),
    "saturation-recovery": (TIMES, lambda s, t: 1 - np.exp(-s / t)),
    "correlation": (TIMES, lambda s, t: np.exp(-s / t)),
    "impedance": (FREQUENCIES, lambda s, t: 1 / (1 + 2j * np.pi * s * t)),
}
TWO = (0.03, 0.6), (0.5, 0.4)
CASES = {
    "Decay, two peaks": ("exponential", TWO, 0.3, 2e-3),
    "Decay, two narrow peaks": ("exponential", TWO, 0.1, 2e-3),
    "Decay, two peaks, noise 1%": ("exponential", TWO, 0.3, 1e-2),
    "Decay, three peaks": ("exponential", ((0.008, 0.3), (0.08, 0.4), (0.8, 0.3)), 0.25, 1e-3),
    "Decay, one broad peak": ("exponential", ((0.1, 1.0),), 0.8, 2e-3),
    "Decay, two peaks that overlap": ("exponential", ((0.05, 0.5), (0.25, 0.5)), 0.35, 1e-3),
    "Decay, two that cannot be parted": ("exponential", ((0.06, 0.5), (0.17, 0.5)), 0.35, 2e-3),
    "Drifting noise, two peaks": ("exponential", TWO, 0.3, 1e-3, 0.9),
    "Drifting noise, one broad peak": ("exponential", ((0.1, 1.0),), 0.8, 1e-3, 0.9),
    "Drifting noise, light scattering": ("correlation", TWO, 0.3, 1e-3, 0.9),
    "Saturation recovery": ("saturation-recovery", TWO, 0.3, 2e-3),
    "Light scattering": ("correlation", TWO, 0.3, 1e-3),
    "Impedance": ("impedance", TWO, 0.3, 2e-3),
}


def density(u, peaks, width):
    return sum(area * stats.norm.pdf(u, np.log(position), width) for position, area in peaks)


def measured(kernel, peaks, width, noise, rng, correlation):
    s, K = KERNELS[kernel]
    b = np.trapezoid(K(s[:, None], np.exp(U)) * density(U, peaks, width), U)
    if kernel == "impedance":
        return s, (b + 0.2) + noise * np.abs(b + 0.2) * (rng.standard_normal((len(s), 2)) @ [1, 1j])
    draws = signal.lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], rng.standard_normal(len(s) + 200))[200:]
    return s, (b**2 if kernel == "correlation" else b) + noise * draws


def line(name, kernel, peaks, width, noise, correlation=0.0):
    rng, counted, held, widths, band, narrow = np.random.default_rng(0), 0, [], [], [], []
    for _ in range(DRAWS):
        result = rc.invert_curve(*measured(kernel, peaks, width, noise, rng, correlation), kernel, nonnegative=True)
        firm = [peak for peak in result.peaks if peak.required]
        counted += len(firm) == len(peaks)
        truths = peaks
        if len(firm) == 1:
            # One line of the table then stands for them all.
            positions, areas = np.transpose(peaks)
            truths = [(np.exp(np.average(np.log(positions), weights=areas)), areas.sum())]
        for peak, truth in zip(firm, truths, strict=True) if len(firm) == len(truths) else ():
            intervals = np.array([peak.position_interval, peak.area_interval])
            held.append((intervals[:, 0] <= truth) & (truth <= intervals[:, 1]))
            widths.append(np.ptp(intervals, axis=1) / truth)
        x, (lower, upper) = density(np.log(result.t), peaks, width), get_fit(result).band
        present = x > 0.01 * x.max()
        band.append(((lower <= x) & (x <= upper))[present])
        narrow.append(((result.lower <= x) & (x <= result.upper))[present])
    (position, area), spans = np.mean(held, axis=0), np.median(widths, axis=0)
    print(
        f"{name:<34} counted {counted}/{DRAWS}  position {position:.0%} ({spans[0]:.1%} wide)  "
        f"area {area:.0%} ({spans[1]:.1%} wide)  drawn band {np.mean(band):.0%}  noise band {np.mean(narrow):.0%}",
        flush=True,
    )


if __name__ == "__main__":
    for name, case in CASES.items():
        line(name, *case)
