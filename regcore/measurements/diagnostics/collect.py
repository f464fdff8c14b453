"""All the warnings about one measurement are collected here, with the likeliest cause first."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from regcore._util import formats
from regcore._util.messages import Message, Option
from regcore._util.progress import stage
from regcore.core.solving.options import SolveOptions
from regcore.core.solving.solution import get_family, get_parameter
from regcore.measurements.diagnostics.equation import check_limits, describe_reading
from regcore.measurements.diagnostics.nuisance import find_missing_nuisance
from regcore.measurements.diagnostics.residual import check_deviations, check_outlier, check_trend
from regcore.measurements.diagnostics.settings import check_origin, check_ringing, check_rising, check_width, rings
from regcore.measurements.diagnostics.shape import check_comb, check_grid_ends, check_peak_count
from regcore.measurements.fitting.curve import CurveFit, fit_curve
from regcore.measurements.fitting.fit import Fit

T = TypeVar("T")


def _by_default_rule(fit: CurveFit) -> CurveFit:
    """Return the fit that the default rule gives, reusing this one if it is that fit."""
    choice, solution = fit.options.choice, fit.solution
    options = replace(fit.options, choice=SolveOptions(nonnegative=choice.nonnegative))
    if solution.rule != get_family(solution).default_rule or solution.filter != "tikhonov" or choice.norm != 2:
        return fit_curve(options)
    same = replace(fit, options=options, causes={})
    # The tests of peaks are slow, and do not depend on the options.
    vars(same)["lobes"] = fit.lobes
    return same


def _once(fit: CurveFit, check: Callable[[CurveFit], T]) -> T:
    """Run a check on the fit by the default rule, so that its result holds for any rule and μ, and keep that."""
    if "default" not in fit.causes:
        fit.causes["default"] = _by_default_rule(fit)
    if check not in fit.causes:
        fit.causes[check] = check(fit.causes["default"])
    return fit.causes[check]


def _find_cause(fit: CurveFit) -> Message | None:
    """Return the warning of a setting that would explain the data better."""
    kernel = fit.options.kernel
    if not kernel.has_peaks:
        return None
    stage("looking for what else the data hold", 0.5)
    # Without the constraint, x can stand in for any other cause.
    checks = [check_ringing] if kernel.logarithmic and rings(fit.solution.x) else []
    checks += [check_width, find_missing_nuisance, *([check_origin] if fit.noise.is_correlated else [])]
    return next(filter(None, (_once(fit, check) for check in checks)), None)


def _check_shape(fit: CurveFit) -> list[str]:
    options, kernel, x = fit.options, fit.options.kernel, fit.solution.x
    texts = [check_comb(fit), check_peak_count(x)] if kernel.has_peaks else []
    if kernel.logarithmic and options.choice.nonnegative:
        texts += check_grid_ends(fit.grid.t, x, with_baseline=options.has_baseline or not kernel.takes_baseline)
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
    return [*fit.solution.warnings, check_trend(fit, of_peaks=of_peaks), check_deviations(fit)]


def _check_curve(fit: CurveFit) -> list[str | None]:
    """Return the warnings about a curve. Once a cause is found, its symptoms are left out."""
    options, model, solution = fit.options, fit.model, fit.solution
    falls = options.kernel_name == "exponential" and options.response is None and options.choice.nonnegative
    if falls and (rising := check_rising(model.b[np.argsort(model.s)])):
        # It explains every other warning.
        return [rising]
    outliers, cause = None if options.robust else check_outlier(model.s[fit.outliers]), _find_cause(fit)
    late = _once(fit, check_origin) if options.kernel.decays else None
    warnings: list[str | None] = [cause, None if late is cause else late]
    if not cause:
        warnings += [outliers, *_check_shape(fit), *_check_any_fit(fit, of_peaks=options.kernel.has_peaks)]
    else:
        # What is wrong with the fit and with the shape of x would only be its symptoms. A solver's faults are not.
        if solution.samples or not get_family(solution).converged(get_parameter(solution)):
            warnings += solution.warnings
        if not fit.noise.is_correlated:
            warnings += [outliers, check_deviations(fit)]
    return [*check_limits(fit), *warnings, *_list_unused(fit), *describe_reading(fit)]


def diagnose_fit(fit: Fit) -> list[str]:
    """Return all the warnings about a fit."""
    return list(filter(None, _check_curve(fit) if isinstance(fit, CurveFit) else _check_any_fit(fit)))
