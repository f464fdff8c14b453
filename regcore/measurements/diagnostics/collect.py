"""All the warnings about one measurement are collected here, with the likeliest cause first."""

from dataclasses import replace

import numpy as np

from regcore._util import formats
from regcore._util.messages import Message, Option
from regcore.core.solving.diagnostics.residual import CLOSE_FIT, NO_NONNEGATIVE_FIT
from regcore.core.solving.options import SolveOptions
from regcore.core.solving.solution import get_family, get_parameter
from regcore.measurements.diagnostics.equation import check_limits, describe_range, describe_reading
from regcore.measurements.diagnostics.remedies import find_remedies
from regcore.measurements.diagnostics.residual import check_deviations, check_rising, check_trend
from regcore.measurements.diagnostics.shape import check_comb, check_grid_ends, check_peak_count
from regcore.measurements.fitting.curve import CurveFit, fit_curve
from regcore.measurements.fitting.fit import Fit


def _by_default_rule(fit: CurveFit) -> CurveFit:
    """Return the fit that the default rule gives, reusing this one if it is that fit."""
    choice, solution = fit.options.choice, fit.solution
    options = replace(fit.options, choice=SolveOptions(nonnegative=choice.nonnegative))
    if solution.rule != get_family(solution).default_rule or solution.filter != "tikhonov" or choice.norm != 2:
        return fit_curve(options)
    same = replace(fit, options=options, cache={})
    # The tests of peaks are slow, and do not depend on the options.
    vars(same)["lobes"] = fit.lobes
    return same


def _find_remedies(fit: CurveFit) -> tuple[list[Message], bool]:
    """Return the remedies for the fit by the default rule, which hold for any rule and μ, and keep them."""
    if "remedies" not in fit.cache:
        fit.cache["remedies"] = find_remedies(_by_default_rule(fit))
    return fit.cache["remedies"]


def _check_shape(fit: CurveFit) -> list[str]:
    options, kernel, x = fit.options, fit.options.kernel, fit.solution.x
    texts = [check_comb(fit), check_peak_count(x)] if kernel.has_peaks else []
    if kernel.logarithmic and options.choice.nonnegative:
        texts += check_grid_ends(fit.grid.t, x)
    if options.has_baseline and kernel.keeps_constants and not options.choice.nonnegative:
        texts.append("The data cannot tell a baseline from a constant in x, so x is known only up to one.")
    return texts


def _list_unused(fit: CurveFit) -> list[str]:
    """Name the data and the options that were given but not used."""
    options, texts = fit.options, []
    if len(s := options.s[options.padded]):
        texts.append(f"Left out as padding: {formats.counted(len(s), 'exact zero')} at the end, from s = {s.min():g}.")
    if options.baseline and "resistance" in options.kernel.extras:
        start = f"The kernel {options.kernel.name} fits a series resistance as its constant, so "
        texts.append(Message(start, Option("baseline", True), " changes nothing."))
    return texts


def _check_any_fit(fit: Fit, *, of_peaks: bool = False) -> list[str]:
    b = fit.system.whiten(fit.system.b)
    # The solution knows only what is left of b without its baseline, which may be little.
    is_close = fit.solution.residual_norm <= CLOSE_FIT * np.ptp(b) * np.sqrt(len(b))
    own = [warning for warning in fit.solution.warnings if not (is_close and warning == NO_NONNEGATIVE_FIT)]
    return [*own, check_trend(fit, of_peaks=of_peaks), check_deviations(fit)]


def _check_curve(fit: CurveFit) -> list[str | None]:
    """Return the warnings about a curve. Once a remedy is found, the symptoms are left out."""
    options, model, solution = fit.options, fit.model, fit.solution
    falls = options.kernel_name == "exponential" and options.response is None and options.choice.nonnegative
    if falls and (rising := check_rising(model.b[np.argsort(model.s)])):
        # It explains every other warning.
        return [rising]
    remedies, cured = _find_remedies(fit)
    warnings: list[str] = [*remedies]
    if not cured:
        warnings += [*_check_shape(fit), *_check_any_fit(fit, of_peaks=options.kernel.has_peaks)]
    else:
        # What is wrong with the fit and with the shape of x would only be symptoms. A solver's faults are not.
        if solution.samples or not get_family(solution).converged(get_parameter(solution)):
            warnings += solution.warnings
        if not fit.noise.is_correlated:
            warnings.append(check_deviations(fit))
    return [*check_limits(fit), describe_range(fit), *warnings, *_list_unused(fit), *describe_reading(fit)]


def diagnose_fit(fit: Fit) -> list[str]:
    """Return all the warnings about a fit."""
    return list(filter(None, _check_curve(fit) if isinstance(fit, CurveFit) else _check_any_fit(fit)))
