"""All the warnings about one measurement are collected here, with the likeliest cause first."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from regcore._util import formats
from regcore._util.messages import Message, Option
from regcore.core.solving.diagnostics.residual import CLOSE_FIT, NO_NONNEGATIVE_FIT
from regcore.core.solving.options import SolveOptions
from regcore.core.solving.solution import get_family
from regcore.measurements.diagnostics.equation import check_limits, describe_range, describe_reading
from regcore.measurements.diagnostics.remedies import find_remedies
from regcore.measurements.diagnostics.residual import check_deviations, check_rising, check_trend
from regcore.measurements.diagnostics.shape import check_comb, check_grid_ends, check_peak_count
from regcore.measurements.fitting.curve import CurveFit, fit_curve
from regcore.measurements.fitting.fit import Fit


def _by_default_rule(fit: CurveFit) -> CurveFit:
    """Return the fit that the default rule gives, reusing this one if it is that fit."""
    choice, solution = fit.options.choice, fit.solution
    options = replace(fit.options, choice=SolveOptions(nonnegative=choice.nonnegative, x0=choice.x0))
    if solution.rule != get_family(solution).default_rule or solution.filter != "tikhonov" or choice.norm != 2:
        return fit_curve(options)
    same = replace(fit, options=options, cache={})
    # The tests of peaks are slow, and do not depend on the options.
    vars(same)["lobes"] = fit.lobes
    return same


def _check_peaks(fit: CurveFit) -> list[str]:
    return [check_comb(fit), check_peak_count(fit.solution.x)] if fit.options.kernel.has_peaks else []


def _check_ends(fit: CurveFit) -> list[str]:
    can_pile = fit.options.kernel.logarithmic and fit.options.choice.nonnegative
    return check_grid_ends(fit.grid.t, fit.solution.x) if can_pile else []


def _check_constant(fit: CurveFit) -> list[str]:
    options = fit.options
    if options.has_baseline and options.kernel.keeps_constants and not options.choice.nonnegative:
        return ["The data cannot tell a baseline from a constant in x, so x is known only up to one."]
    return []


def _check_solution(fit: Fit) -> list[str]:
    b = fit.system.whiten(fit.system.b)
    # The solution knows only what is left of b without its baseline, which may be little.
    is_close = fit.solution.residual_norm <= CLOSE_FIT * np.ptp(b) * np.sqrt(len(b))
    return [warning for warning in fit.solution.warnings if not (is_close and warning == NO_NONNEGATIVE_FIT)]


CHECKS: list[Callable[[CurveFit], list[str]]] = [
    _check_peaks,
    _check_ends,
    _check_constant,
    _check_solution,
    lambda fit: [check_trend(fit, of_peaks=fit.options.kernel.has_peaks)],
    lambda fit: [check_deviations(fit)],
]


def _find_remedies(fit: CurveFit) -> tuple[list[Message], set[str]]:
    """Return the remedies for the fit by the default rule, and those of its warnings that they make go.

    The remedies hold for any rule and μ, and are kept.
    """
    if "remedies" not in fit.cache:
        remedies, cured = find_remedies(default := _by_default_rule(fit))
        symptoms: set[str] = set()
        for check in CHECKS:
            if cured and any(texts := check(default)) and not any(check(cured)):
                symptoms.update(texts)
        fit.cache["remedies"] = remedies, symptoms
    return fit.cache["remedies"]


def _list_unused(fit: CurveFit) -> list[str]:
    """Name the data and the options that were given but not used."""
    options, texts = fit.options, []
    if len(s := options.s[options.padded]):
        texts.append(f"Left out as padding: {formats.counted(len(s), 'exact zero')} at the end, from s = {s.min():g}.")
    if options.baseline and "resistance" in options.kernel.extras:
        start = f"The kernel {options.kernel.name} fits a series resistance as its constant, so "
        texts.append(Message(start, Option("baseline", True), " changes nothing."))
    return texts


def _check_curve(fit: CurveFit) -> list[str | None]:
    """Return the warnings about a curve. What a remedy cures is left out, as a symptom."""
    options, model = fit.options, fit.model
    falls = options.kernel_name == "exponential" and options.response is None and options.choice.nonnegative
    if falls and (rising := check_rising(model.b[np.argsort(model.s)])):
        # It explains every other warning.
        return [rising]
    remedies, symptoms = _find_remedies(fit)
    if fit.solution.filter != "tikhonov":
        # They were tried under Tikhonov's filter, and no other takes a constraint.
        remedies = [
            remedy + " It needs Tikhonov's filter, without k." if "nonnegative" in remedy.changes else remedy
            for remedy in remedies
        ]
    warnings = [*remedies, *(text for check in CHECKS for text in check(fit) if text not in symptoms)]
    return [*check_limits(fit), describe_range(fit), *warnings, *_list_unused(fit), *describe_reading(fit)]


def diagnose_fit(fit: Fit) -> list[str]:
    """Return all the warnings about a fit."""
    if isinstance(fit, CurveFit):
        return list(filter(None, _check_curve(fit)))
    return list(filter(None, [*_check_solution(fit), check_trend(fit, of_peaks=False), check_deviations(fit)]))
